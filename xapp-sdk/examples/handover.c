/* Decides a node's handovers: it asks with an INSERT, and waits. A UE that has just moved is kept where it is. */
#include <inttypes.h>
#include <lyric/xapp.h>
#include <stdio.h>
#include <string.h>

enum { MOBILITY_STYLE = 3, HANDOVER = 1, NR_CGI = 4, MOBILITY_CALL = 3, HANDOVER_PREPARATION = 1 };
enum { STAY_US = 60 * 1000 * 1000, REMEMBERED = 256 };

static struct {
    char ue[LYRIC_UE_TEXT_SIZE];
    int64_t at_us;
} moves[REMEMBERED]; /* the latest that were accepted */
static size_t move_count;

static bool moved_lately(const char *ue, int64_t now_us)
{
    for (size_t i = 0; i < REMEMBERED; i++)
        if (strcmp(moves[i].ue, ue) == 0 && now_us - moves[i].at_us < STAY_US)
            return true;
    return false;
}

static void on_answer(const lyric_result *result, void *user)
{
    (void)user;
    if (result->status != LYRIC_OK)
        fprintf(stderr, "handover: %s\n", result->message);
}

static void on_request(const lyric_rc_indication *request, void *app)
{
    lyric_cell target;
    if (!request->ue || !lyric_rc_cell(lyric_rc_get(request->params, NR_CGI), &target)) {
        fprintf(stderr, "handover: a request lacks its UE or its NR cell, and is left to the node\n");
        return;
    }
    char ue[LYRIC_UE_TEXT_SIZE];
    bool accept = !moved_lately(lyric_ue_text(request->ue, ue), request->raw->received_us);
    if (lyric_rc_answer(app, request, accept ? LYRIC_RC_ACCEPT : LYRIC_RC_REJECT, on_answer, NULL) != LYRIC_OK) {
        fprintf(stderr, "handover: %s\n", lyric_error());
        return;
    }
    if (accept) {
        memcpy(moves[move_count % REMEMBERED].ue, ue, sizeof ue);
        moves[move_count++ % REMEMBERED].at_us = request->raw->received_us;
    }
    printf("%s to cell %" PRIx64 ": %s\n", ue, target.id, accept ? "accepted" : "rejected");
    fflush(stdout);
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fprintf(stderr, "usage: handover NODE\n");
        return 2;
    }
    lyric_xapp *app = NULL;
    lyric_status status = lyric_open(&app, "handover", NULL);
    lyric_rc_subscription requests = {
        .node = argv[1],
        .service = LYRIC_RC_INSERT,
        .style = MOBILITY_STYLE,
        .action = HANDOVER,
        .trigger = {.kind = LYRIC_RC_ON_BREAKPOINT, .type = MOBILITY_CALL, .id = HANDOVER_PREPARATION},
        .subsequent = LYRIC_SUBSEQUENT_CONTINUE, /* if no answer comes in time, the node goes ahead */
        .time_to_wait_ms = 5000,
        .on_indication = on_request,
        .user = app,
    };
    if (status == LYRIC_OK)
        status = lyric_rc_subscribe_wait(app, &requests, NULL, NULL);
    if (status == LYRIC_OK)
        status = lyric_run(app);
    if (status != LYRIC_OK)
        fprintf(stderr, "handover: %s\n", lyric_error());
    lyric_close(app);
    return status != LYRIC_OK;
}
