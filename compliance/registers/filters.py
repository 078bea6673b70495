from assessments.common.filters import At, Filters, IdIs, Is, On, OneOf, Search
from compliance.registers.services import entries
from compliance.registers.services.kinds import Register


def filters_of(register: Register) -> type[Filters]:
    field = register.model._meta.get_field
    members = {
        "boxes": ("q", "state", "first:Entered from", "last:To", *register.filters),
        "q": Search(*entries.searched(register)),
        "state": OneOf("state", register.states),
        "since": At("entered_at", "gte"),
        "first": On("entered_at__date", "gte"),
        "last": On("entered_at__date", "lte"),
        **{name: (IdIs if field(name).is_relation else Is)(name) for name in register.filters},
    }
    return type(f"{register.model.__name__}Filters", (Filters,), members)
