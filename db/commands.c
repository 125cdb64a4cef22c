/* What operators ask of lyric-db. */
#include "common/metrics.h"
#include "db/policies.h"

static void report_metrics(admin_request *request, void *user)
{
    service *server = user;
    int64_t enforced = 0;
    DB_SELECT(server->db, row_number, &enforced, "SELECT count(*) FROM policies WHERE enforcement = ?",
              DB_INT(BUS_ENFORCEMENT_ENFORCED));
    json_t *families = must(json_array());
    json_t *policies = metric_family(families, "lyric_a1_policies", "gauge", "A1 policies by status.");
    metric_sample(policies, LABELS("status", "enforced"), (uint64_t)enforced);
    metric_sample(policies, LABELS("status", "not_enforced"), (uint64_t)(server->policy_count - enforced));
    notices_add_metrics(server, families);
    metrics_answer(request, families);
}

static void reload(admin_request *request, void *user)
{
    service *server = user;
    if (admin_reload_access(request))
        EACH_LISTED (xapp, server->clients)
            welcome_renew(xapp->link, &xapp->rights);
}

const admin_verb service_verbs[] = {
    {"policy-types", list_types, ADMIN_SHOWS},
    {"policy-type-ids", list_type_ids, ADMIN_SHOWS},
    {"policy-type", show_type, ADMIN_SHOWS},
    {"put-policy-type", put_type, ADMIN_ACTS},
    {"delete-policy-type", delete_type, ADMIN_ACTS},
    {"policies", list_policies, ADMIN_SHOWS},
    {"policy-ids", list_policy_ids, ADMIN_SHOWS},
    {"policy", show_policy, ADMIN_SHOWS},
    {"put-policy", put_policy, ADMIN_ACTS},
    {"delete-policy", delete_policy, ADMIN_ACTS},
    {"reload", reload, ADMIN_ACTS},
    {"metrics", report_metrics, ADMIN_SHOWS},
    {0},
};
