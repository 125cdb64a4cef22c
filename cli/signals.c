#include "cli/signals.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

static void take_over(sigset_t *taken, int number)
{
    sigaddset(taken, number);
    sigprocmask(SIG_BLOCK, taken, NULL);
    signal(number, SIG_DFL);
}

int signals_open(bool with_children, problem *why)
{
    sigset_t taken;
    sigemptyset(&taken);
    take_over(&taken, SIGINT);
    take_over(&taken, SIGTERM);
    struct sigaction hangup;
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN)
        take_over(&taken, SIGHUP);
    if (with_children)
        take_over(&taken, SIGCHLD);
    signal(SIGPIPE, SIG_IGN);

    int descriptor = signalfd(-1, &taken, SFD_CLOEXEC | SFD_NONBLOCK);
    if (descriptor < 0)
        fail(why, "cannot watch for signals: %s", strerror(errno));
    return descriptor;
}

bool signals_take_stop(int descriptor)
{
    bool stop = false;
    struct signalfd_siginfo received;
    while (read(descriptor, &received, sizeof received) == sizeof received)
        stop |= received.ssi_signo != SIGCHLD;
    return stop;
}

void signals_restore(void)
{
    sigset_t none;
    sigemptyset(&none);
    signal(SIGPIPE, SIG_DFL);
    sigprocmask(SIG_SETMASK, &none, NULL);
}
