"""What the checks share: what they look at, how they ask, and how they weigh another reading."""

from turner.checks.common.alternatives import Consequence, consequence_of, remedy
from turner.checks.common.inspection import Inspection
from turner.checks.common.questions import ask
from turner.checks.common.replies import Reply

__all__ = ["Consequence", "Inspection", "Reply", "ask", "consequence_of", "remedy"]
