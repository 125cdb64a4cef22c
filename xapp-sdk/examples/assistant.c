/* Assists nodes that ask with the header 01: tells them how many nodes are connected, and keeps them up to date. */
#include <lyric/xapp.h>
#include <stdio.h>

enum { UPDATE_MS = 200, MAX_SERIES = 64 };

static const uint8_t topic[] = {0x01};

static struct series {
    uint64_t id;
    int32_t updates; /* still wanted, or LYRIC_ENDLESS; 0 leaves the place free */
} open_series[MAX_SERIES];

/* The outcome is the count in two octets, big-endian. */
static bool tell(lyric_xapp *app, uint64_t id)
{
    unsigned connected = 0;
    for (size_t i = 0; i < lyric_node_count(app); i++)
        connected += lyric_node_at(app, i)->connected;
    uint8_t outcome[] = {(uint8_t)(connected >> 8), (uint8_t)connected};
    return lyric_assist(app, id, (lyric_bytes){topic, sizeof topic}, (lyric_bytes){outcome, sizeof outcome}) ==
           LYRIC_OK;
}

static void on_request(const lyric_assistance *request, void *app)
{
    struct series *place = open_series;
    while (place != open_series + MAX_SERIES && place->updates)
        place++;
    if (request->updates && place == open_series + MAX_SERIES)
        lyric_refuse_assistance(app, request->id, NULL);
    else if (tell(app, request->id) && request->updates)
        *place = (struct series){request->id, request->updates};
}

/* Once a node has halted a series, or has gone, lyric_assist fails. */
static void on_time(void *app)
{
    for (struct series *series = open_series; series != open_series + MAX_SERIES; series++) {
        if (series->updates && !tell(app, series->id))
            series->updates = 0;
        if (series->updates > 0)
            series->updates--;
    }
}

int main(void)
{
    lyric_xapp *app = NULL;
    lyric_status status = lyric_open(&app, "assistant", NULL);
    lyric_provider provider = {.header_prefix = {topic, sizeof topic}, .on_request = on_request, .user = app};
    if (status == LYRIC_OK)
        status = lyric_every(app, UPDATE_MS, on_time, app, NULL);
    if (status == LYRIC_OK)
        status = lyric_provide_wait(app, &provider, NULL, NULL);
    if (status == LYRIC_OK) {
        fprintf(stderr, "assistant: ready\n");
        status = lyric_run(app);
    }
    if (status != LYRIC_OK)
        fprintf(stderr, "assistant: %s\n", lyric_error());
    lyric_close(app);
    return status != LYRIC_OK;
}
