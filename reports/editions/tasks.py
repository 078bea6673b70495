from celery import shared_task
from django.utils import timezone

from ledger.checkpoints import sign_checkpoint
from ledger.crash_recovery import mend_folder
from reports.editions.services import deal_board, publishing


@shared_task(name="reports.publish_due")
def publish_due() -> None:
    publishing.publish_due(now=timezone.now())
    deal_board.ask_for_audience(now=timezone.now())


@shared_task(name="reports.checkpoint")
def checkpoint() -> None:
    mend_folder(now=timezone.now())
    sign_checkpoint(now=timezone.now())
