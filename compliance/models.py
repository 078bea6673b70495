"""Django finds the app's models here. Import each from its own feature."""

import accounts.notifications.models  # its label is this app's
import compliance.audits.models
import compliance.consultations.models.consultations
import compliance.consultations.models.reviews
import compliance.corrections.models
import compliance.evidence.models
import compliance.registers.models
import compliance.surveillance.models
