"""Django finds the app's models here. Import each from its own feature."""

import assessments.access.models
import assessments.cases.models
import assessments.common.models
import assessments.curves.models
import assessments.judgments.models
import assessments.public_text.models
import assessments.rulebooks.models
import assessments.runs.models
import assessments.signoff.models
import assessments.sources.models.parties
import assessments.sources.models.policy
import assessments.sources.models.records
import assessments.submissions.models
