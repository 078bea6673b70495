from datetime import time, timedelta

from compliance.surveillance.services import scans

HEADER = "ref,time,source,market,kind,price,volume,buyer,seller"
TRIP = f"""{HEADER}
T1,{{day}} 10:00,Alder,barge,deal,350,1000,<b>Birch,Alder
T2,{{day}} 15:00,Alder,barge,deal,350,1000,Alder,<b>Birch
"""


def watch(desk):
    """Go on to the next morning, and do what is due."""
    desk.go_to(desk.day + timedelta(1), time(3))
    scans.watch(clock=lambda: desk.now)
    desk.go_to(desk.day)
