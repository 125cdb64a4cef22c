#include "cli/child.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/signals.h"
#include "common/log.h"

enum { MAX_OWN_ARGUMENTS = 16, MAX_ARGUMENTS = 1 + MAX_OWN_ARGUMENTS + 2 * (2 + MAX_OVERRIDES), EXIT_NOT_RUN = 127 };

bool program_find(const program *what, char path[PATH_MAX], problem *why)
{
    char own[PATH_MAX] = "";
    if (readlink("/proc/self/exe", own, sizeof own - 1) < 0)
        return fail(why, "cannot find our own executable in /proc: %s", strerror(errno));
    if (snprintf(path, PATH_MAX, "%.*s/%s", (int)(strrchr(own, '/') - own), own, what->path) >= PATH_MAX)
        return fail(why, "the path of %s is too long", what->path);
    return access(path, X_OK) == 0 || fail(why, "cannot run %s: %s; build it with `make`", path, strerror(errno));
}

static const char **add_option(const char **end, const char *option, const char *value)
{
    if (value) {
        *end++ = option;
        *end++ = value;
    }
    return end;
}

static void list_arguments(const program *what, const shared_options *shared, const char **end)
{
    for (size_t i = 0; what->arguments && what->arguments[i] && i < MAX_OWN_ARGUMENTS; i++)
        *end++ = what->arguments[i];
    if (what->is_xapp)
        return;
    end = add_option(end, "--dir", shared->dir);
    end = add_option(end, "--config", shared->config);
    for (size_t i = 0; i < shared->override_count; i++)
        end = add_option(end, "--set", shared->overrides[i]);
}

/* Not uv_spawn, which has no way to ask for the signal on the parent's death. */
pid_t child_start(const program *what, const shared_options *shared, const char *notify_address, problem *why)
{
    char path[PATH_MAX];
    if (!program_find(what, path, why))
        return -1;
    const char *argv[MAX_ARGUMENTS + 1] = {path};
    list_arguments(what, shared, argv + 1);

    pid_t parent = getpid();
    pid_t pid = fork();
    if (pid < 0)
        fail(why, "cannot start %s: %s", what->name, strerror(errno));
    if (pid != 0)
        return pid;

    if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent)
        _exit(EXIT_NOT_RUN);
    /* In a group of its own it misses the terminal's Ctrl-C, so the order of stopping is ours. */
    setpgid(0, 0);
    signal(SIGTTOU, SIG_IGN);
    signals_restore();
    if (setenv("NOTIFY_SOCKET", notify_address, 1) == 0 && setenv("LYRIC_DIR", shared->dir, 1) == 0)
        execv(path, (char *const *)argv);
    log_error(NULL, "cannot run %s: %s", path, strerror(errno));
    _exit(EXIT_NOT_RUN);
}

const char *child_ending(int status, problem *wording)
{
    if (WIFSIGNALED(status))
        fail(wording, "signal %d, %s", WTERMSIG(status), strsignal(WTERMSIG(status)));
    else
        fail(wording, "exit code %d", WEXITSTATUS(status));
    return wording->text;
}

int notify_open(char address[NOTIFY_ADDRESS_SIZE], problem *why)
{
    /* Binding to no name makes the kernel choose an abstract one. Anyone may write there, hence the credentials. */
    struct sockaddr_un name = {.sun_family = AF_UNIX};
    socklen_t size = sizeof name;
    int descriptor = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (descriptor >= 0 && setsockopt(descriptor, SOL_SOCKET, SO_PASSCRED, &(int){1}, sizeof(int)) == 0 &&
        bind(descriptor, (struct sockaddr *)&name, sizeof name.sun_family) == 0 &&
        getsockname(descriptor, (struct sockaddr *)&name, &size) == 0) {
        snprintf(address, NOTIFY_ADDRESS_SIZE, "@%.*s", NOTIFY_ADDRESS_SIZE - 2, name.sun_path + 1);
        return descriptor;
    }
    fail(why, "cannot open a socket for the daemons to report to: %s", strerror(errno));
    if (descriptor >= 0)
        close(descriptor);
    return -1;
}

pid_t notify_take_ready(int descriptor)
{
    char text[64] = "";
    struct ucred sender;
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof sender)];
    struct msghdr message = {.msg_iov = &(struct iovec){text, sizeof text - 1},
                             .msg_iovlen = 1,
                             .msg_control = control,
                             .msg_controllen = sizeof control};
    if (recvmsg(descriptor, &message, MSG_CMSG_CLOEXEC) < 0 || strcmp(text, "READY=1") != 0)
        return 0;
    const struct cmsghdr *header = CMSG_FIRSTHDR(&message);
    if (!header || header->cmsg_type != SCM_CREDENTIALS)
        return 0;
    memcpy(&sender, CMSG_DATA(header), sizeof sender);
    return sender.pid;
}
