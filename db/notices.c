/*
 * Status notifications. The queue is the policies' own rows, so it has one place per policy, holds only the newest
 * status, and outlives a restart. A pending notice has no due time while it is under way; a change of status gives it
 * one again, which makes the outcome of that attempt void.
 */
#include <sys/param.h>

#include "common/events.h"
#include "common/metrics.h"
#include "db/http.h"
#include "db/policies.h"

enum { MAX_UNDER_WAY = 32, MAX_PER_DESTINATION = 8, LONGEST_WAIT_MS = 600000, LONGEST_SCAN = 1024 };
enum { REQUEST_TIMEOUT = 408, SERVER_ERROR = 500 };

typedef enum { DELIVERED, RETRIED, FAILED, FATE_COUNT } fate;
static const char *const fate_names[FATE_COUNT] = {"delivered", "retried", "failed"};

typedef struct {
    http_post post;
    enum { IDLE, CHOSEN, UNDER_WAY } state;
    policy_name name;
    char destination[URL_SIZE];
    int64_t enforcement, number;
} attempt;

struct notifier {
    service *server;
    http_client *http; /* from the first attempt on */
    timer next_look;
    size_t scanned;
    attempt attempts[MAX_UNDER_WAY];
    uint64_t fates[FATE_COUNT];
};

static void look_for_work(timer *next_look);

static void look_after(notifier *sender, int64_t delay_ms)
{
    timer_start(&sender->server->loop->clock, &sender->next_look, (uint64_t)delay_ms, look_for_work);
}

static void conclude(notifier *sender, attempt *made, fate end, const char *outcome)
{
    const settings *config = sender->server->config;
    if (end == RETRIED && made->number >= config->a1.notify_attempts)
        end = FAILED;
    int64_t wait_ms = MIN(config->a1.notify_retry_ms << (made->number - 1), LONGEST_WAIT_MS);
    const char *notice = end == RETRIED ? "pending" : fate_names[end];
    DB_WRITE(sender->server->db,
             "UPDATE policies SET notice = ?, attempts = ?, due_ms = ?, outcome = ?"
             " WHERE type = ? AND id = ? AND notice = 'pending' AND due_ms IS NULL",
             DB_TEXT(notice), DB_INT(made->number), DB_INT((int64_t)monotonic_ms() + wait_ms), DB_TEXT(outcome),
             DB_POLICY(&made->name));
    if (end == FAILED)
        ANNOUNCE(LOG_WARNING, "policy.notification-failed", made->name.type,
                 "the status of the policy %s is not delivered, after attempt %d: %s", made->name.id, (int)made->number,
                 outcome);
    sender->fates[end]++;
    made->state = IDLE;
    look_after(sender, 0);
}

static void on_done(http_post *post, long status, const char *outcome, void *sender)
{
    bool may_pass = !status || status == REQUEST_TIMEOUT || status == ADMIN_TOO_MANY || status >= SERVER_ERROR;
    fate end = may_pass ? RETRIED : FAILED;
    conclude(sender, CONTAINER_OF(post, attempt, post), status / 100 == 2 ? DELIVERED : end, outcome);
}

static void begin(notifier *sender, attempt *made)
{
    service *server = sender->server;
    made->state = UNDER_WAY;
    json_t *status = status_view(made->enforcement);
    char *body = must(json_dumps(status, JSON_COMPACT));
    problem why;
    /* The list may have changed since the policy was put. */
    if (!http_url_is_allowed(made->destination, server->config->a1.notify_hosts, &why) ||
        !(sender->http = sender->http ?: http_open(server->loop, on_done, sender, &why)) ||
        !http_start(sender->http, &made->post, made->destination, body, &why))
        conclude(sender, made, FAILED, why.text);
    free(body);
    json_decref(status);
}

/* Up to the path. */
static bool share_server(const char *a, const char *b)
{
    size_t size = MIN(strlen(a), strlen("https://"));
    size += strcspn(a + size, "/?");
    return strncmp(a, b, size) == 0 && strchr("/?", b[size]);
}

/* Whatever is passed over here is looked at again when an attempt ends. */
static bool choose(sqlite3_stmt *row, void *user)
{
    notifier *sender = user;
    int64_t wait_ms = sqlite3_column_int64(row, 2) - (int64_t)monotonic_ms();
    if (wait_ms > 0) {
        look_after(sender, wait_ms);
        return false;
    }
    attempt wanted = {.state = CHOSEN,
                      .name = column_name(row),
                      .enforcement = sqlite3_column_int64(row, 4),
                      .number = 1 + (sqlite3_column_int64(row, 5) & 31)};
    TEXT_COPY(wanted.destination, db_text(row, 3));
    attempt *idle = NULL;
    size_t rivals = 0;
    for (attempt *other = sender->attempts; other != sender->attempts + MAX_UNDER_WAY; other++)
        if (other->state == IDLE)
            idle = other;
        else if (strcmp(other->name.id, wanted.name.id) == 0 && strcmp(other->name.type, wanted.name.type) == 0)
            rivals = MAX_PER_DESTINATION;
        else
            rivals += share_server(other->destination, wanted.destination);
    if (idle && rivals < MAX_PER_DESTINATION)
        *idle = wanted;
    return idle && ++sender->scanned < LONGEST_SCAN;
}

static void look_for_work(timer *next_look)
{
    notifier *sender = CONTAINER_OF(next_look, notifier, next_look);
    database *db = sender->server->db;
    sender->scanned = 0;
    db_select(db, choose, sender,
              "SELECT type, id, due_ms, destination, enforcement, attempts FROM policies"
              " WHERE notice = 'pending' AND due_ms IS NOT NULL ORDER BY due_ms",
              NULL, 0);
    /* No status leaves before it is on disk. */
    db_commit(db);
    for (attempt *made = sender->attempts; made != sender->attempts + MAX_UNDER_WAY; made++)
        if (made->state == CHOSEN) {
            DB_WRITE(db, "UPDATE policies SET due_ms = NULL WHERE type = ? AND id = ?", DB_POLICY(&made->name));
            begin(sender, made);
        }
}

void notice_queue(service *server, const policy_name *name)
{
    DB_WRITE(server->db,
             "UPDATE policies SET notice = 'pending', attempts = 0, due_ms = ?, outcome = ''"
             " WHERE type = ? AND id = ? AND destination <> ''",
             DB_INT(monotonic_ms()), DB_POLICY(name));
    look_after(server->notices, 0);
}

void notices_open(service *server)
{
    server->notices = NEW(notifier);
    server->notices->server = server;
    if (!server->policy_count)
        return;
    /* The clock's times mean nothing after a restart. */
    db_write(server->db, "UPDATE policies SET due_ms = 0 WHERE notice = 'pending'", NULL, 0);
    look_after(server->notices, 0);
}

void notices_close(service *server)
{
    notifier *sender = server->notices;
    for (size_t i = 0; i < MAX_UNDER_WAY; i++)
        http_cancel(sender->http, &sender->attempts[i].post);
    http_close(sender->http);
    timer_stop(&server->loop->clock, &sender->next_look);
    free(sender);
}

void notices_add_metrics(const service *server, json_t *families)
{
    int64_t pending = 0;
    db_select(server->db, row_number, &pending, "SELECT count(*) FROM policies WHERE notice = 'pending'", NULL, 0);
    metric_sample(
        metric_family(families, "lyric_a1_notifications_pending", "gauge", "Statuses that are yet to be sent."),
        NO_LABELS, (uint64_t)pending);
    json_t *attempts =
        metric_family(families, "lyric_a1_notification_attempts_total", "counter", "Attempts at status notifications.");
    for (fate end = 0; end < FATE_COUNT; end++)
        metric_sample(attempts, LABELS("outcome", fate_names[end]), server->notices->fates[end]);
}
