from django.dispatch import Signal

# Sent with a draft's `parties` and `sheet`. A receiver that raises `Refusal` parks the draft.
draft_rated = Signal()
# Sent with `document` when it has its number and totals and is about to be stored. A receiver may add to it.
document_writing = Signal()
# Sent with `document` once it is stored with its parts. A receiver that raises `Refusal` undoes it, number and all.
document_written = Signal()
# Sent with `documents`, a list, inside the transaction that issues them.
documents_issued = Signal()
# Asks those who carry on after issuing. Given `run`, a receiver answers with its steps done and its steps in all.
later_steps = Signal()
# Asks what was invoiced ahead of `contracts`' readings. A receiver answers with a `rater.Deduct`.
invoiced_ahead = Signal()
# Sent with standing `parts` that bill no days. For those that it can rate again, a receiver answers with a mapping
# to the fresh part, or to the `Finding` that stands in the way.
one_offs_rerated = Signal()
