/*
 * Holds a slice's downlink throughput at a target: KPM measures it, and RC sets the slice's share of the PRBs.
 * The target is that of the newest A1 policy for the slice (slice_target.json is the type), else the command line's.
 */
#include <lyric/xapp.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PERIOD_MS = 200, CLAIM_MS = 5000 };

typedef struct goal {
    char policy[65];
    uint64_t version;
    double kbps;
    struct goal *older;
} goal;

typedef struct {
    lyric_xapp *app;
    const char *node;
    lyric_slice slice;
    double default_kbps;
    lyric_handle registration;
    goal *goals;            /* the newest, which counts, is first */
    uint64_t asked_version; /* of the goal that the last control served */
    double percent;         /* the most that the slice may use */
    bool awaits_answer;
} controller;

static void drop_goal(controller *self, const char *policy)
{
    goal **place = &self->goals;
    while (*place && strcmp((*place)->policy, policy) != 0)
        place = &(*place)->older;
    goal *dropped = *place;
    if (dropped)
        *place = dropped->older;
    free(dropped);
}

static void add_goal(controller *self, const lyric_policy *policy)
{
    char node[65];
    double sst;
    double kbps;
    if (!lyric_policy_number(policy, "/scope/sst", &sst) || sst != self->slice.sst ||
        (lyric_policy_text(policy, "/scope/node", node, sizeof node) && strcmp(node, self->node) != 0)) {
        lyric_policy_report(self->app, self->registration, policy->id, LYRIC_SCOPE_NOT_APPLICABLE, NULL);
        return;
    }
    goal *added = lyric_policy_number(policy, "/targetKbps", &kbps) && kbps >= 1 ? malloc(sizeof *added) : NULL;
    if (!added) {
        lyric_policy_report(self->app, self->registration, policy->id, LYRIC_OTHER_REASON, "no usable targetKbps");
        return;
    }
    goal **place = &self->goals;
    while (*place && (*place)->version > policy->version)
        place = &(*place)->older;
    *added = (goal){.version = policy->version, .kbps = kbps, .older = *place};
    snprintf(added->policy, sizeof added->policy, "%s", policy->id);
    *place = added;
    const goal *loser = added == self->goals ? added->older : added;
    if (loser)
        lyric_policy_report(self->app, self->registration, loser->policy, LYRIC_STATEMENT_NOT_APPLICABLE,
                            "a newer policy sets this slice's target");
}

static void on_policy(lyric_policy_event event, const lyric_policy *policy, void *user)
{
    if (policy->id)
        drop_goal(user, policy->id);
    if (event == LYRIC_POLICY_PUT)
        add_goal(user, policy);
    if (event == LYRIC_POLICY_REFUSED)
        fprintf(stderr, "slice-controller: the RIC's access rules keep %s from this xApp\n", policy->type);
}

static void report_trouble(const controller *self, const char *message)
{
    fprintf(stderr, "slice-controller: %s\n", message);
    if (self->goals)
        lyric_policy_report(self->app, self->registration, self->goals->policy, LYRIC_OTHER_REASON, message);
}

/* A policy is enforced once the node has taken a quota that serves it. */
static void on_answer(const lyric_result *result, void *user)
{
    controller *self = user;
    self->awaits_answer = false;
    if (result->status != LYRIC_OK)
        report_trouble(self, result->message);
    else if (self->goals && self->goals->version == self->asked_version)
        lyric_policy_report(self->app, self->registration, self->goals->policy, LYRIC_ENFORCED, NULL);
}

static void on_report(const lyric_kpm_report *report, void *user)
{
    controller *self = user;
    const lyric_ue *member = NULL; /* RC names a UE even in a slice's control */
    double kbps = 0;
    for (const lyric_kpm_sample *s = report->samples; s != report->samples + report->count; s++)
        if (s->kind != LYRIC_KPM_NO_VALUE) {
            kbps += s->value;
            member = s->ue;
        }
    if (!member || self->awaits_answer)
        return;

    double target_kbps = self->goals ? self->goals->kbps : self->default_kbps;
    self->asked_version = self->goals ? self->goals->version : 0;
    /* Throughput goes with the share. The root takes half of each step, which keeps noise from swinging it. */
    self->percent = fmin(100, fmax(1, self->percent * sqrt(target_kbps / fmax(1, kbps))));
    lyric_rc_quota quota = {.node = report->node,
                            .slice = self->slice,
                            .ue = member,
                            .max_percent = (uint32_t)lround(self->percent),
                            .claim.hold_ms = CLAIM_MS};
    printf("%.0f kbit/s, target %.0f, quota %u%%\n", kbps, target_kbps, quota.max_percent);
    fflush(stdout);
    self->awaits_answer = lyric_rc_set_quota(self->app, &quota, on_answer, self) == LYRIC_OK;
    if (!self->awaits_answer)
        report_trouble(self, lyric_error());
}

static void on_event(const lyric_kpm_event *event, void *user)
{
    if (event->kind == LYRIC_KPM_FAILED || event->kind == LYRIC_KPM_INTERRUPTED)
        report_trouble(user, event->message);
    else
        fprintf(stderr, "slice-controller: %s\n", event->message);
}

/* 0 unless the text is a whole number from 1 to `most`. */
static long number(const char *text, long most)
{
    char *end;
    long value = strtol(text, &end, 10);
    return !*end && value > 0 && value <= most ? value : 0;
}

int main(int argc, char **argv)
{
    if (argc != 4 || strpbrk(argv[1], "*?[,") || !number(argv[2], UINT8_MAX) || !number(argv[3], INT32_MAX)) {
        fprintf(stderr, "usage: slice_controller NODE SST KBIT_PER_S, such as gnb_001_001_000001 1 8000\n");
        return 2;
    }
    controller self = {.node = argv[1],
                       .slice.sst = (uint8_t)number(argv[2], UINT8_MAX),
                       .default_kbps = (double)number(argv[3], INT32_MAX),
                       .percent = 100};
    char label[16];
    snprintf(label, sizeof label, "sst=%d", self.slice.sst);
    lyric_kpm_request request = {.nodes = argv[1],
                                 .metrics = "DRB.UEThpDl",
                                 .labels = label,
                                 .style = LYRIC_KPM_MATCHING_UES,
                                 .period_ms = PERIOD_MS,
                                 .on_report = on_report,
                                 .on_event = on_event,
                                 .user = &self};
    lyric_status status = lyric_open(&self.app, "slice-controller", NULL);
    if (status == LYRIC_OK)
        status = lyric_policy_register(self.app, "lyric_slice_target_1.0.0", on_policy, &self, &self.registration);
    if (status == LYRIC_OK)
        status = lyric_kpm_subscribe(self.app, &request, NULL);
    if (status == LYRIC_OK)
        status = lyric_run(self.app);
    if (status != LYRIC_OK)
        fprintf(stderr, "slice-controller: %s\n", lyric_error());
    lyric_close(self.app);
    while (self.goals)
        drop_goal(&self, self.goals->policy);
    return status != LYRIC_OK;
}
