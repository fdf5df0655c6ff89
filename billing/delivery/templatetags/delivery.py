from django import template

from billing.delivery import outbox

register = template.Library()
register.simple_tag(outbox.in_use, name="outbox_in_use")
