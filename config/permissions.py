"""Who may open each route, and who may post to it. A route that is not here is refused to everybody.

An administrator has every role, and every role includes the viewer's.
"""

from common.access.roles import Role
from common.access.rules import Rule, Table, Who

OPEN = Rule(read=Who.ANYONE, write=Who.ANYONE)
OWN = Rule(read=Who.SIGNED_IN, write=Who.SIGNED_IN)
READ = Rule(read=Role.VIEWER, write=Who.NOBODY)
# A page that is worth reading, with a form on it.
READ_OR_WORK = Rule(read=Role.VIEWER, write=Role.CLERK)
WORK = Rule(read=Role.CLERK, write=Role.CLERK)
READ_OR_EDIT_TARIFFS = Rule(read=Role.VIEWER, write=Role.TARIFF_EDITOR)
EDIT_TARIFFS = Rule(read=Role.TARIFF_EDITOR, write=Role.TARIFF_EDITOR)
ADMINISTER = Rule(read=Role.ADMINISTRATOR, write=Role.ADMINISTRATOR)

TABLE: Table = {
    "": {OPEN: "login", OWN: "logout password_change set_language", READ: "dashboard"},
    "access": {
        OPEN: "code reset reset_confirm",
        OWN: "account two_factor_on two_factor_off recovery_codes",
        READ: "history",
        ADMINISTER: "user user_*",
    },
    "admin": {
        OPEN: "login",
        OWN: "logout password_change password_change_done",
        # The unnamed ones only redirect.
        READ: "index app_list jsi18n autocomplete view_on_site (unnamed) tariffs_*_history tariffs_*_export",
        READ_OR_EDIT_TARIFFS: """tariffs_*_changelist tariffs_*_change tariffs_tariff_grid tariffs_tariff_review
            tariffs_nationalfigure_year""",
        EDIT_TARIFFS: """tariffs_*_add tariffs_*_delete tariffs_tariff_copy tariffs_*_import
            tariffs_rate_change_from""",
    },
    "advice": {READ: "contract pdf point"},
    "ahead": {READ: "overview", WORK: "issue plan stop purchase closing"},
    # The API knows its callers by their tokens, and asks for the same roles itself. Its description takes a session.
    "api-v1": {READ: "openapi-view openapi-json api-root", OPEN: "*"},
    "bank": {
        READ: "statement_list statement transfer_list sender_list layout_list",
        READ_OR_WORK: "transfer",
        WORK: """import statement_remove match_again accept recognise link set_aside undo forget layout_new layout
            layout_delete""",
    },
    "bonuses": {
        READ: "complaint_list complaint attachment interruption_list interruption bonus_list bonus",
        WORK: """complaint_new complaint_edit complaint_delete answer attach detach interruption_new interruption_edit
            interruption_withdraw review bonus_edit decline reconsider withdraw bonus_delete agreement contract_voltage
            contract_service complaint_voltage complaint_service""",
        ADMINISTER: "policy",
    },
    "by_hand": {
        READ: "unsent listed_xml numbered_copy receipt",
        WORK: "new_import import store undo let_go",
        ADMINISTER: "settings",
    },
    "collection": {
        READ: "ageing",
        READ_OR_WORK: "reminders interest customer_interest",
        WORK: "arrangement",
        ADMINISTER: "rules",
    },
    "customers": {
        READ: "customer_list customer point_list point contract_list contract suggest_customers suggest_points",
        WORK: "*_new *_edit *_withdraw *_delete",
    },
    "delivery": {
        READ: "pdf print_file print_listed mail_list",
        WORK: "resend retry_failed resume posted unposted outbox outbox_message outbox_attachment",
    },
    "explain": {READ: "line draft_line revised_line extra_line"},
    "fees": {
        READ: "fee_list fee suggest_contracts",
        WORK: "withdraw service restoring connection illegal advance final",
    },
    "firstrun": {
        # It asks for the key that the server printed, and closes once there is a user.
        OPEN: "first_user",
        ADMINISTER: "*",
    },
    "invoices": {
        READ: """run_list run run_progress draft check_list document_list document letter_list extra_list revision_list
            revisions_progress trial not_due""",
        WORK: """start issue discard hold release waive reopen correct dismiss restore correct_buyer cancel reissue
            extra_new extra_withdraw extra_settle issue_corrections confirm_power""",
        ADMINISTER: "operator",
    },
    "ksef": {
        READ: "einvoice_list xml run_xml receipt",
        WORK: "send_listed send number clear_number outages outage outage_delete technical_correction",
        ADMINISTER: "settings test_connection offline_certificate offline_certificate_delete",
    },
    "lookup": {READ: "search"},
    "mappings": {READ: "mapping_list mapping", WORK: "mapping_new mapping_edit mapping_delete"},
    "metering": {
        READ: "meter_list meter reading_list reading profile_list profile",
        WORK: "*_new *_edit *_withdraw *_delete exchange check round estimate",
    },
    "payments": {
        READ: "account_list account statement_pdf entry_list entry",
        WORK: """opening opening_template send_statement ask_refund keep_overpayment collection_account payment refund
            reverse write_off""",
        ADMINISTER: "settings",
    },
    "reports": {
        READ: "index vat postings levies revenue losses documents entries purchase_list",
        WORK: "purchase_new purchase purchase_delete",
        ADMINISTER: "chart",
    },
    "review": {READ: "parallel template", WORK: "load remove"},
    "tokens": {ADMINISTER: "token_list token_new revoke"},
    "uploads": {
        READ: "upload_list upload progress source_file template",
        WORK: "upload_new store discard undo read_again",
    },
}
