/* libcurl is loaded on first use: with all that it links it takes megabytes, which most RICs would never need. */
#include "db/http.h"

#include <ctype.h>
#include <curl/curl.h>
#include <dlfcn.h>
#include <stdlib.h>

#include "common/memory.h"
#include "common/text.h"

// clang-format off
#define EACH_FUNCTION(X)                                                                                               \
    X(global_init) X(global_cleanup) X(easy_init) X(easy_setopt) X(easy_getinfo) X(easy_strerror) X(easy_cleanup)      \
    X(multi_init) X(multi_setopt) X(multi_add_handle) X(multi_remove_handle) X(multi_assign) X(multi_socket_action)    \
    X(multi_info_read) X(multi_cleanup) X(slist_append) X(slist_free_all)
// clang-format on
#define DECLARE(name) __typeof__(curl_##name) *(name);
#define LOAD(name) missing += !(curl.name = dlsym(library, "curl_" #name));

static struct {
    EACH_FUNCTION(DECLARE)
} curl;

struct http_client {
    event_loop *loop;
    CURLM *multi;
    struct curl_slist *headers;
    timer deadline;
    http_done_fn *done;
    void *user;
};

typedef struct {
    uv_poll_t poll;
    curl_socket_t socket;
    http_client *client;
} socket_watch;

/* Takes so little that no two parsers could disagree on the host. Returns what follows the port, or NULL. */
static const char *read_authority(const char *text, char host[URL_SIZE], int64_t *port)
{
    bool is_ipv6 = *text == '[';
    text += is_ipv6;
    size_t size = 0;
    for (;
         is_ipv6 ? isxdigit(*text) || *text == ':' || *text == '.' : isalnum(*text) || (*text && strchr("._-", *text));
         text++)
        host[size++] = (char)tolower(*text);
    host[size] = '\0';
    if (!size || (is_ipv6 && *text++ != ']'))
        return NULL;
    if (*text != ':')
        return text;
    char digits[URL_SIZE];
    size = strspn(++text, "0123456789");
    return text_to_integer(TEXT_COPY(digits, ((asn_text){text, size})), 1, UINT16_MAX, port) ? text + size : NULL;
}

bool http_url_is_allowed(const char *url, const char *hosts, problem *why)
{
    if (strlen(url) >= URL_SIZE)
        return fail(why, "it is longer than %d characters", URL_SIZE - 1);
    for (const char *c = url; *c; c++)
        if (*c <= ' ' || *c > '~' || *c == '\\')
            return fail(why, "it has a space, a backslash or a character beyond printable ASCII; write that as %%XX");
    bool is_secure = strncasecmp(url, "https://", strlen("https://")) == 0;
    if (!is_secure && strncasecmp(url, "http://", strlen("http://")) != 0)
        return fail(why, "it must begin with http:// or https://");
    char host[URL_SIZE];
    int64_t port = is_secure ? 443 : 80;
    const char *rest = read_authority(strchr(url, '/') + 2, host, &port);
    if (!rest || (*rest && *rest != '/' && *rest != '?'))
        return fail(why, "it must go on with HOST or HOST:PORT, with no user name, and then the path");
    char with_port[URL_SIZE + 32];
    snprintf(with_port, sizeof with_port, strchr(host, ':') ? "[%s]:%d" : "%s:%d", host, (int)port);
    return text_matches(hosts, host) || text_matches(hosts, with_port) ||
           fail(why, "%s is not among a1.notify_hosts", with_port);
}

static void act(http_client *client, curl_socket_t socket, int events)
{
    int count;
    curl.multi_socket_action(client->multi, socket, events, &count);
    for (const CURLMsg *message; (message = curl.multi_info_read(client->multi, &count));) {
        void *post;
        long status = 0;
        problem outcome;
        curl.easy_getinfo(message->easy_handle, CURLINFO_PRIVATE, &post);
        curl.easy_getinfo(message->easy_handle, CURLINFO_RESPONSE_CODE, &status);
        if (status < 200)
            status = 0;
        if (status)
            fail(&outcome, "HTTP status %ld", status);
        else
            fail(&outcome, "%s", curl.easy_strerror(message->data.result));
        http_cancel(client, post);
        client->done(post, status, outcome.text, client->user);
    }
}

static void on_deadline(timer *deadline)
{
    act(CONTAINER_OF(deadline, http_client, deadline), CURL_SOCKET_TIMEOUT, 0);
}

static int set_deadline(CURLM *multi, long delay_ms, void *user)
{
    (void)multi;
    http_client *client = user;
    if (delay_ms < 0)
        timer_stop(&client->loop->clock, &client->deadline);
    else
        timer_start(&client->loop->clock, &client->deadline, (uint64_t)delay_ms, on_deadline);
    return 0;
}

static void on_ready(uv_poll_t *poll, int status, int events)
{
    const socket_watch *watch = CONTAINER_OF(poll, socket_watch, poll);
    int ready = (events & UV_READABLE ? CURL_CSELECT_IN : 0) | (events & UV_WRITABLE ? CURL_CSELECT_OUT : 0);
    act(watch->client, watch->socket, status < 0 ? CURL_CSELECT_ERR : ready);
}

static void free_watch(uv_handle_t *handle)
{
    free(handle);
}

static int watch_socket(CURL *transfer, curl_socket_t socket, int wanted, void *user, void *known)
{
    (void)transfer;
    http_client *client = user;
    socket_watch *watch = known;
    if (wanted == CURL_POLL_REMOVE) {
        if (watch)
            uv_close((uv_handle_t *)&watch->poll, free_watch);
        return 0;
    }
    if (!watch) {
        watch = NEW(socket_watch);
        *watch = (socket_watch){.socket = socket, .client = client};
        /* The transfer then runs into its timeout. */
        if (uv_poll_init_socket(&client->loop->uv, &watch->poll, socket)) {
            free(watch);
            return 0;
        }
        curl.multi_assign(client->multi, socket, watch);
    }
    uv_poll_start(&watch->poll, (wanted & CURL_POLL_IN ? UV_READABLE : 0) | (wanted & CURL_POLL_OUT ? UV_WRITABLE : 0),
                  on_ready);
    return 0;
}

static bool load(problem *why)
{
    void *library = dlopen("libcurl-gnutls.so.4", RTLD_NOW) ?: dlopen("libcurl.so.4", RTLD_NOW);
    if (!library)
        return fail(why, "cannot load libcurl (%.200s); install it", dlerror());
    int missing = 0;
    EACH_FUNCTION(LOAD)
    return (!missing && curl.global_init(CURL_GLOBAL_DEFAULT) == CURLE_OK) || fail(why, "cannot start libcurl");
}

http_client *http_open(event_loop *loop, http_done_fn *done, void *user, problem *why)
{
    if (!load(why))
        return NULL;
    http_client *client = NEW(http_client);
    *client = (http_client){.loop = loop, .multi = must(curl.multi_init()), .done = done, .user = user};
    client->headers = must(curl.slist_append(NULL, "Content-Type: application/json"));
    curl.multi_setopt(client->multi, CURLMOPT_SOCKETFUNCTION, watch_socket);
    curl.multi_setopt(client->multi, CURLMOPT_SOCKETDATA, client);
    curl.multi_setopt(client->multi, CURLMOPT_TIMERFUNCTION, set_deadline);
    curl.multi_setopt(client->multi, CURLMOPT_TIMERDATA, client);
    return client;
}

void http_close(http_client *client)
{
    if (!client)
        return;
    curl.multi_cleanup(client->multi);
    curl.slist_free_all(client->headers);
    curl.global_cleanup();
    timer_stop(&client->loop->clock, &client->deadline);
    free(client);
}

/* Only the status matters, so the first byte of a body ends the transfer. */
static size_t decline_body(const char *data, size_t size, size_t count, void *user)
{
    (void)data;
    (void)size;
    (void)count;
    (void)user;
    return 0;
}

bool http_start(http_client *client, http_post *post, const char *url, const char *json, problem *why)
{
    CURL *transfer = must(curl.easy_init());
    /* Without this, a transfer that ends during a name's look-up makes the loop wait for the resolver. */
    curl.easy_setopt(transfer, CURLOPT_QUICK_EXIT, 1L);
    if (curl.easy_setopt(transfer, CURLOPT_URL, url) ||
        curl.easy_setopt(transfer, CURLOPT_PROTOCOLS_STR, "http,https") ||
        curl.easy_setopt(transfer, CURLOPT_FOLLOWLOCATION, 0L) || curl.easy_setopt(transfer, CURLOPT_PROXY, "") ||
        curl.easy_setopt(transfer, CURLOPT_TIMEOUT_MS, (long)HTTP_TIMEOUT_MS) ||
        curl.easy_setopt(transfer, CURLOPT_NOSIGNAL, 1L) || curl.easy_setopt(transfer, CURLOPT_FORBID_REUSE, 1L) ||
        curl.easy_setopt(transfer, CURLOPT_USERAGENT, "lyric/" LYRIC_RELEASE) ||
        curl.easy_setopt(transfer, CURLOPT_HTTPHEADER, client->headers) ||
        curl.easy_setopt(transfer, CURLOPT_COPYPOSTFIELDS, json) ||
        curl.easy_setopt(transfer, CURLOPT_WRITEFUNCTION, decline_body) ||
        curl.easy_setopt(transfer, CURLOPT_PRIVATE, post) || curl.multi_add_handle(client->multi, transfer)) {
        curl.easy_cleanup(transfer);
        return fail(why, "libcurl does not take the request; Lyric needs its release 7.87 or later");
    }
    post->transfer = transfer;
    return true;
}

void http_cancel(http_client *client, http_post *post)
{
    if (!post->transfer)
        return;
    curl.multi_remove_handle(client->multi, post->transfer);
    curl.easy_cleanup(post->transfer);
    post->transfer = NULL;
}
