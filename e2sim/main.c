/* lyric-e2sim: simulated E2 nodes. */
#include <inttypes.h>
#include <stdlib.h>

#include "common/log.h"
#include "common/loop.h"
#include "e2sim/console.h"
#include "e2sim/scenario.h"
#include "e2sim/sctp.h"

typedef struct {
    event_loop loop;
    timer duration;
    console commands;
} program;

static void on_duration_over(timer *duration)
{
    loop_stop(&CONTAINER_OF(duration, program, duration)->loop, EXIT_SUCCESS);
}

static int simulate(program *self, const scenario *wanted)
{
    sctp_client client;
    problem why;
    simulation sim;
    if ((wanted->commands && !console_open(&self->commands, &self->loop.uv, &sim, &why)) ||
        !sctp_client_open(&client, &self->loop.uv, &wanted->config, (uint32_t)wanted->ppid, &why)) {
        log_error(NULL, "%s", why.text);
        return EXIT_FAILURE;
    }
    sim_open(&sim, &self->loop.clock, sctp_client_network(&client), unix_microseconds());
    sim.on_event = wanted->commands ? console_print : NULL;
    scenario_add_nodes(wanted, &sim);
    log_info(NULL, "connecting %zu node%s to %s port %u over %s SCTP", sim.node_count, sim.node_count == 1 ? "" : "s",
             client.ric.addresses, client.ric.port, transport_kind_name(transport_kind_of(client.stack)));
    if (wanted->duration_s)
        timer_start(&self->loop.clock, &self->duration, (uint64_t)wanted->duration_s * 1000, on_duration_over);

    int exit_code = loop_run(&self->loop);

    log_info(NULL, "stopping: %zu of %zu nodes set up, %" PRIu64 " indications sent, %" PRIu64 " dropped",
             sim.ready_count, sim.node_count, sim.indications_sent, sim.indications_dropped);
    timer_stop(&self->loop.clock, &self->duration);
    sctp_client_close(&client);
    sim_close(&sim);
    return exit_code;
}

int main(int argc, char **argv)
{
    scenario wanted;
    problem why;
    if (!scenario_read(argc, argv, &wanted, &why)) {
        fprintf(stderr, "lyric-e2sim: %s\n", why.text);
        return EXIT_USAGE;
    }
    if (wanted.help) {
        fputs(scenario_help, stdout);
        return EXIT_SUCCESS;
    }
    log_open("e2sim", (log_level)wanted.config.log.level, wanted.config.log.format);
    program self = {0};
    if (!loop_open(&self.loop, &why)) {
        log_error(NULL, "%s", why.text);
        return EXIT_FAILURE;
    }
    int exit_code = simulate(&self, &wanted);
    loop_close(&self.loop);
    return exit_code;
}
