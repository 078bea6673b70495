"""Django finds the app's models here. Import each from its own feature."""

import reports.editions.models
import reports.notices.models
