"""`pricedesk user`"""

import argparse

from django.contrib.auth.models import User
from django.db import transaction

from accounts.errors import Refused
from accounts.models import Grant, Role
from accounts.rights import SYSTEM
from accounts.services import add_user, deactivate_user, find_user, set_role
from assessments.services.parties import link_contributor
from pricedesk.commands.acting import acting, add_actor, add_password, password_from
from pricedesk.commands.output import print_table


def options(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    actions.add_parser("list", help="list users and their roles")
    for name, words in (
        ("add", "add a user"),
        ("grant", "give a user a role, or change its markets"),
        ("revoke", "take a role away"),
        ("deactivate", "stop a user from signing in; their acts stay on record"),
    ):
        action = actions.add_parser(name, help=words)
        action.add_argument("name")
        add_actor(action)
        if name != "deactivate":
            action.add_argument("--role", required=True, action="append", choices=Role.values)
        if name in ("add", "grant"):
            words = "limit the role to a methodology, methodology/region or series pattern; may be repeated"
            action.add_argument("--market", action="append", default=[], help=words)
            action.add_argument(
                "--source", metavar="COMPANY", help="the company for which a contributor submits"
            )
        if name == "add":
            action.add_argument("--email", default="")
            add_password(action)


def run(args: argparse.Namespace) -> None:
    if args.action == "list":
        users = User.objects.exclude(username=SYSTEM).order_by("username")
        print_table(("User", "Roles"), ((user.username, _roles(user)) for user in users))
        return
    with acting(args) as by, transaction.atomic():
        if args.action == "add":
            if Role.CONTRIBUTOR in args.role and not args.source:
                raise Refused("Name the contributor's company with --source.")
            password, shown = password_from(args)
            user = add_user(
                args.name, roles=args.role, password=password, email=args.email, markets=args.market, **by
            )
        elif args.action == "deactivate":
            deactivate_user(user := find_user(args.name), **by)
        else:
            user = find_user(args.name)
            for role in args.role:
                set_role(user, role, markets=getattr(args, "market", []), active=args.action == "grant", **by)
        if getattr(args, "source", None):
            link_contributor(user, args.source, **by)
    print(f"{user}: {_roles(user)}" + (f"\nPassword: {shown}" if args.action == "add" else ""))


def _roles(user: User) -> str:
    grants = Grant.objects.filter(user=user, active=True)
    roles = ", ".join(g.role + (f" ({' '.join(g.markets)})" if g.markets else "") for g in grants)
    return roles or "no role" if user.is_active else "deactivated"
