"""`pricedesk adopt` and `pricedesk remove`"""

import argparse
from collections.abc import Collection, Sequence
from pathlib import Path

from django.conf import settings
from django.db import transaction

from assessments.calc.services import is_path
from assessments.common.commands.acting import acting, add_actor, add_confirm_name
from assessments.core.methodology import Methodology
from assessments.methodologies import builtin_catalogue, builtin_versions
from assessments.methodologies.loading import load_methodology
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.services.versions import adopt
from compliance.consultations.services.upgrade_offers import offers
from compliance.consultations.services.upgrade_texts import adopt_builtin
from compliance.methodologies.services import remove_methodologies


def versions_named(names: Sequence[str]) -> list[Methodology]:
    """Every version of the built-in ones named, then the files: each after any that it may read."""
    builtin = builtin_catalogue()
    files = [name for name in names if name not in builtin.methodologies and is_path(name)]
    chosen = {version.code for name in names if name not in files for version in builtin.versions(name)}
    own = (load_methodology(Path(name)) for name in files)
    return [*(version for version in builtin_versions() if version.code in chosen), *own]


def options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="+", metavar="M", help="a file's path, or a built-in code")
    add_actor(parser)
    add_confirm_name(parser)


def run(args: argparse.Namespace) -> None:
    versions = versions_named(args.names)
    builtin = dict.fromkeys(each.code for each in versions if each in builtin_versions())
    files = [each for each in versions if each not in builtin_versions()]
    with acting(args) as by, transaction.atomic():
        adopted = [each for code in builtin for each in adopt_builtin(code, **by)]
        for each in files:
            adopt(each, **by)
    for each in (*adopted, *files):
        print(
            f"{each.code} {each.version} is in force from {each.effective}, with {len(each.series)} series."
        )
    print_offers({each.code for each in versions})


def print_offers(codes: Collection[str]) -> None:
    for offer in offers():
        if offer.code in codes and offer.waits:
            print(f"{offer.summary} See {settings.PRICEDESK_URL}/proposals/upgrades/{offer.code}/")


def remove_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("codes", nargs="+", metavar="CODE")
    add_actor(parser)


def remove(args: argparse.Namespace) -> None:
    with acting(args) as by:
        remove_methodologies(args.codes, **by)
    print(f"The desk now has: {', '.join(desk_catalogue().methodologies)}.")
