from django.core.management.commands import makemessages


class Command(makemessages.Command):
    """Also gathers the wording of `common.text.text`, and leaves out line numbers, which change all the time."""

    xgettext_options = [*makemessages.Command.xgettext_options, "--keyword=text", "--no-location"]
    msgmerge_options = [*makemessages.Command.msgmerge_options, "--no-fuzzy-matching", "--no-location"]
