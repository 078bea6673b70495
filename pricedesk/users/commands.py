"""`pricedesk user`"""

import argparse
from typing import Any

from django.contrib.auth.models import User

from accounts import factors, lockout
from accounts.errors import Refused
from accounts.models import Role, Token
from accounts.passwords import reset_password
from accounts.rights import SYSTEM
from accounts.services import find_user, reactivate_user
from accounts.tokens import issue_token, revoke_token
from assessments.common.commands.acting import acting, add_actor, add_password, password_from
from assessments.common.commands.output import print_table
from pricedesk.users.services import assign, deactivate, roles_of, take_on

_ACTIONS = {
    "add": "add a user",
    "grant": "give a user a role, or change its markets",
    "revoke": "take a role away",
    "deactivate": "end a user's roles, password and tokens; their acts stay on record",
    "reactivate": "let a user back in, with a temporary password and no role",
    "reset-password": "set a temporary password",
    "reset-second-factor": "remove a second factor that has been lost",
    "unlock": "lift a lockout",
    "token": "issue an API token, and print it",
    "revoke-token": "revoke an API token",
}


def options(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    actions.add_parser("list", help="list users and their roles")
    rule = actions.add_parser("second-factor", help="require a second factor of everyone, or not")
    rule.add_argument("rule", choices=("required", "optional"))
    add_actor(rule)
    for name, words in _ACTIONS.items():
        action = actions.add_parser(name, help=words)
        action.add_argument("name")
        add_actor(action)
        if name in ("add", "grant", "revoke"):
            action.add_argument("--role", required=True, action="append", choices=Role.values)
        if name in ("add", "grant"):
            words = "limit the role to a methodology, methodology/region or series pattern; may be repeated"
            action.add_argument("--market", action="append", default=[], help=words)
            words = "the company for which a contributor submits"
            action.add_argument("--source", metavar="COMPANY", default="", help=words)
        if name in ("add", "reactivate", "reset-password"):
            add_password(action)
    actions.choices["add"].add_argument("--email", default="")
    actions.choices["token"].add_argument("--label", required=True, help="what will use it")
    actions.choices["token"].add_argument("--days", type=int, help="otherwise it lasts until it is revoked")
    actions.choices["token"].add_argument("--read-only", action="store_true")
    actions.choices["revoke-token"].add_argument("prefix", help="how the token starts, such as pd_1a2b3c4d")


def run(args: argparse.Namespace) -> None:
    if args.action == "list":
        users = User.objects.exclude(username=SYSTEM).order_by("username")
        print_table(("User", "Roles"), ((user.username, _roles(user)) for user in users))
        return
    with acting(args) as by:
        if args.action == "second-factor":
            factors.set_required(args.rule == "required", **by)
            result = f"A second factor is {args.rule}."
        elif args.action in ("add", "reactivate", "reset-password"):
            result = _with_password(args, by)
        elif args.action in ("token", "revoke-token"):
            result = _token(args, find_user(args.name), by)
        else:
            result = _change(args, find_user(args.name), by)
    print(result)


def _with_password(args: argparse.Namespace, by: dict[str, Any]) -> str:
    password, shown = password_from(args)
    if args.action == "add":
        if Role.CONTRIBUTOR in args.role and not args.source:
            raise Refused("Name the contributor's company with --source.")
        roles = dict.fromkeys(args.role, args.market)
        details = {"email": args.email, "company": args.source, "temporary": shown == password}
        user = take_on(args.name, roles=roles, password=password, **details, **by)
    elif args.action == "reactivate":
        user = User.objects.filter(username=args.name).first() or find_user(args.name)
        reactivate_user(user, password, **by)
    else:
        reset_password(user := find_user(args.name), password, **by)
    return f"{user}: {_roles(user)}\nPassword: {shown}"


def _token(args: argparse.Namespace, user: User, by: dict[str, Any]) -> str:
    if args.action == "token":
        return issue_token(user, args.label, read_only=args.read_only, days=args.days, **by)[1]
    token = Token.objects.filter(user=user, prefix=args.prefix).first()
    if token is None:
        raise Refused(f"{user} has no token that starts so. Their page on the desk lists them.")
    return f"{revoke_token(token, **by).prefix} is revoked."


def _change(args: argparse.Namespace, user: User, by: dict[str, Any]) -> str:
    if args.action == "unlock":
        lockout.unlock(user, **by)
        return f"{user} may sign in again."
    if args.action == "reset-second-factor":
        factors.reset(user, **by)
        return f"{user} has no second factor now."
    if args.action == "deactivate":
        warnings = deactivate(user, **by)
    elif args.action == "grant":
        warnings = assign(
            user, roles_of(user) | dict.fromkeys(args.role, args.market), company=args.source, **by
        )
    else:
        warnings = assign(
            user, {role: held for role, held in roles_of(user).items() if role not in args.role}, **by
        )
    return "\n".join([f"{user}: {_roles(user)}", *warnings])


def _roles(user: User) -> str:
    held = [role + (f" ({' '.join(markets)})" if markets else "") for role, markets in roles_of(user).items()]
    if user.is_superuser:
        held.append("superuser (every role)")
    return ", ".join(held) or "no role" if user.is_active else "deactivated"
