"""Django takes a server's defaults as it finds them. Those that would harm the record are overruled here."""

from django.db import NotSupportedError
from django.db.backends.postgresql import base

_SETTINGS = {
    # At any higher level, an act would read the database as it was before it waited for the ledger's lock.
    "default_transaction_isolation": "read committed",
    # Dates and floats are read as text, and compared with what was sealed.
    "DateStyle": "ISO",
    "extra_float_digits": "1",
    # Or a machine that vanished in the middle of an act would hold the ledger's lock for hours.
    "tcp_keepalives_idle": "30",
    "tcp_keepalives_interval": "10",
    "tcp_keepalives_count": "3",
    "tcp_user_timeout": "60000",
}
# A commit that a crash undid could have been published and signed already. Any other level is left alone.
_DURABLE = (
    "SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'"
)


class DatabaseWrapper(base.DatabaseWrapper):
    def init_connection_state(self) -> None:
        super().init_connection_state()
        encoding = self.connection.info.parameter_status("server_encoding")
        # With no name, Django has connected only to create or drop another database.
        if encoding != "UTF8" and self.settings_dict["NAME"] is not None:
            self.close()
            raise NotSupportedError(
                f"its encoding is {encoding}. Create it with ENCODING 'UTF8' TEMPLATE template0."
            )
        settings = (f"SET {name} = '{value}'" for name, value in _SETTINGS.items())
        self.connection.execute("; ".join([*settings, _DURABLE]))
