/* Serves the files of api/dashboard/, which are part of the binary. They hold no data, and so need no token. */
#include <string.h>

#include "api/routes.h"
#include "common/memory.h"
#include "common/text.h"

#define SCRIPT "text/javascript; charset=utf-8"
#define FILES(X)                                                                                                       \
    X(index, html, "text/html; charset=utf-8")                                                                         \
    X(style, css, "text/css; charset=utf-8")                                                                           \
    X(icon, svg, "image/svg+xml")                                                                                      \
    X(actions, js, SCRIPT)                                                                                             \
    X(api, js, SCRIPT)                                                                                                 \
    X(chart, js, SCRIPT)                                                                                               \
    X(dom, js, SCRIPT)                                                                                                 \
    X(kpm, js, SCRIPT)                                                                                                 \
    X(list, js, SCRIPT)                                                                                                \
    X(main, js, SCRIPT)                                                                                                \
    X(nodes, js, SCRIPT)                                                                                               \
    X(status, js, SCRIPT)

#define EMBED(stem, suffix, type)                                                                                      \
    __asm__(".pushsection .rodata\n"                                                                                   \
            ".globl dashboard_" #stem "\n"                                                                             \
            ".hidden dashboard_" #stem "\n"                                                                            \
            "dashboard_" #stem ": .incbin \"api/dashboard/" #stem "." #suffix "\"\n"                                   \
            ".byte 0\n"                                                                                                \
            ".popsection");                                                                                            \
    extern const char dashboard_##stem[];
FILES(EMBED)

#define ROW(stem, suffix, type) {#stem "." #suffix, type, dashboard_##stem},
static const struct {
    const char *name, *type, *text;
} files[] = {FILES(ROW)};

/* With no trusted type allowed, the browser refuses to parse any string of a script's as markup. */
static const header protections[] = {
    {"Content-Security-Policy",
     "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; "
     "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"},
    {"X-Frame-Options", "DENY"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {0},
};

static void serve_file(exchange *request)
{
    const char *name = *request->target ? request->target : "index.html";
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        if (strcmp(files[i].name, name) == 0) {
            answer_bytes(request, MHD_HTTP_OK, files[i].type, text_of(files[i].text), protections);
            return;
        }
    }
    refuse(request, MHD_HTTP_NOT_FOUND, "the dashboard has no file %.80s; it starts at /", name);
}

const route dashboard_routes[] = {
    {.method = "GET", .path = "/", .handle = serve_file},
    {.method = "GET", .path = "/dashboard/{file}", .handle = serve_file},
    {0},
};
