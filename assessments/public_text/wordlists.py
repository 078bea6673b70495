"""The words by which a company's name is told from ordinary prose."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


LEGAL = _words("""
    ab ag as asa berhad bhd bv co company corp corporation dmcc fzco fze gmbh inc incorporated jsc kg kk
    limited llc llp lp ltd nv oao ooo oy pjsc plc pt pte pty pvt sa sarl sas sdn se spa srl tbk
""")
UNSPACED_FORMS = ("株式会社", "股份有限公司", "有限责任公司", "有限公司", "集团", "주식회사", "บริษัท", "จำกัด")
JOINING = _words("""
    and de of the
""")
TRADE = _words("""
    barge broker brokerage brokers broking bulk butane capital carbon cargo cfr chemical chemicals cif
    coal coke commodities commodity dap energy export exports fob freight fuel fuels gas group holding
    holdings import imports industries international liquid lng logistics lpg marine market marketing
    markets midstream mining naphtha natural ngl oil partners petrochemical petrochemicals petroleum
    port power propane refinery refining resources services shipping source spot steel supply terminal
    terminals trade trader traders trading
""")
PLACES = _words("""
    africa african america american arab arabian asia asian atlantic australia australian baltic black
    brazil british canada central china chinese coast colombia dutch east eastern europe european france
    french german germany gulf india indian indonesia italy japan japanese korea korean kuwait
    mediterranean middle new nordic north northern norway pacific poland polish qatar red russia russian
    saudi sea singapore south southern spain texas thai turkey turkish west western
""")
PLAIN = (
    JOINING
    | PLACES
    | _words("""
    active advance all alliance anchor apex best big blue bright city clean clear core crown delta
    direct eagle enterprise federal fine first five four free future general global gold golden good
    grand great green high independent key long main major may mid modern national next noble ocean on
    one open peak premier premium prime pure reliance river royal standard star state strong summit
    summer sun three top total trans true two union united universal value white winter world
""")
)
# After a word, these make it a company whatever else it means.
SPEAKING = _words("""
    acknowledged admitted bid bought claimed claims confirmed confirms denied denies offered purchased
    reported reports said says sold tells told
""")
# Beside a word that is not plain, these make it a name even without a capital.
BEFORE_NAME = _words("""
    by from heard per said to via with
""")
AFTER_NAME = _words("""
    had has is s was
""")
