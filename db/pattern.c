/* A pattern becomes a program whose threads all advance together, so a match costs at most program times text. */
#include "db/pattern.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST_PROGRAM = 2000, DEEPEST_GROUP = 16, LAST_CHARACTER = 0x10FFFF, NONE = -1 };

/* A set is followed by `a` ranges, and is negated if `b`. A fork goes on at both of its relative offsets. */
typedef struct {
    enum { OP_SET, OP_RANGE, OP_FORK, OP_START, OP_END } op;
    int a, b;
} instruction;

typedef struct {
    asn_text rest;
    const char *fault;
    int size;
    int64_t effort;
    instruction code[LONGEST_PROGRAM];
} program;

/* The text is valid UTF-8, as jansson has checked. */
static int take_character(asn_text *text)
{
    if (!text->size)
        return NONE;
    int character = (uint8_t)*text->data;
    size_t size = 1U + (character >= 0xC0) + (character >= 0xE0) + (character >= 0xF0);
    if (size > 1)
        character &= 0x7F >> size;
    for (size_t i = 1; i < size; i++)
        character = character << 6 | (text->data[i] & 0x3F);
    *text = (asn_text){text->data + size, text->size - size};
    return character;
}

static bool comes(const program *made, const char *any_of)
{
    return !made->fault && made->rest.size && *made->rest.data && strchr(any_of, *made->rest.data);
}

static bool skip(program *made, const char *any_of)
{
    return comes(made, any_of) && take_character(&made->rest) != NONE;
}

static void reject(program *made, const char *fault)
{
    made->fault = made->fault ?: fault;
}

static void insert(program *made, int at, instruction added)
{
    if (made->size == LONGEST_PROGRAM)
        reject(made, "it is too large once its counts are written out");
    if (made->fault)
        return;
    made->effort++;
    memmove(&made->code[at + 1], &made->code[at], (size_t)(made->size++ - at) * sizeof added);
    made->code[at] = added;
}

static void emit(program *made, instruction added)
{
    insert(made, made->size, added);
}

/* Bounds come in rising pairs, and end with 0. */
static void emit_ranges(program *made, const int *bounds, bool inverted)
{
    int gap = 0;
    for (; *bounds; gap = bounds[1] + 1, bounds += 2)
        emit(made, (instruction){OP_RANGE, inverted ? gap : bounds[0], inverted ? bounds[0] - 1 : bounds[1]});
    if (inverted)
        emit(made, (instruction){OP_RANGE, gap, LAST_CHARACTER});
}

/* One character, or NONE after emitting a class such as \d. */
static int read_member(program *made)
{
    static const int digits[] = {'0', '9', 0};
    static const int word[] = {'0', '9', 'A', 'Z', '_', '_', 'a', 'z', 0};
    static const int spaces[] = {9,      13,     32,     32,     0xA0,   0xA0,   0x1680, 0x1680, 0x2000, 0x200A, 0x2028,
                                 0x2029, 0x202F, 0x202F, 0x205F, 0x205F, 0x3000, 0x3000, 0xFEFF, 0xFEFF, 0};
    static const char controls[] = "tnvfr";
    if (!skip(made, "\\"))
        return take_character(&made->rest);
    if (comes(made, controls))
        return '\t' + (int)(strchr(controls, take_character(&made->rest)) - controls);
    if (comes(made, "dDwWsS")) {
        const int *bounds = comes(made, "dD") ? digits : word;
        bounds = comes(made, "sS") ? spaces : bounds;
        emit_ranges(made, bounds, take_character(&made->rest) < 'a');
        return NONE;
    }
    int character = take_character(&made->rest);
    if (character < ' ' || character > '~' || isalnum(character))
        reject(made, "it has a back-reference, or another escape that is not supported");
    return character;
}

static void read_range(program *made, bool in_brackets)
{
    int first = read_member(made);
    int last = first;
    if (in_brackets && made->rest.size > 1 && made->rest.data[1] != ']' && skip(made, "-")) {
        last = read_member(made);
        if (first == NONE || last < first)
            reject(made, "a range must rise from one character to another");
    }
    if (first != NONE)
        emit(made, (instruction){OP_RANGE, first, last});
}

static void read_set(program *made)
{
    static const int line_ends[] = {'\n', '\n', '\r', '\r', 0x2028, 0x2029, 0};
    int start = made->size;
    bool negated = false;
    if (skip(made, ".")) {
        emit_ranges(made, line_ends, true);
    } else if (skip(made, "[")) {
        negated = skip(made, "^");
        while (!made->fault && made->rest.size && !comes(made, "]"))
            read_range(made, true);
        if (!skip(made, "]"))
            reject(made, "a [ is not closed");
    } else {
        read_range(made, false);
    }
    insert(made, start, (instruction){OP_SET, made->size - start, negated});
}

static int read_count(program *made)
{
    int count = comes(made, "0123456789") ? 0 : NONE;
    while (count <= LONGEST_PROGRAM && comes(made, "0123456789"))
        count = count * 10 + take_character(&made->rest) - '0';
    return count;
}

/* Repeats the code from `start` on. A `most` of NONE has no limit. */
static void repeat(program *made, int start, int least, int most)
{
    int size = made->size - start;
    for (int round = 0; size && !made->fault && round < (most == NONE ? least + 1 : most); round++) {
        if (round >= least)
            emit(made, (instruction){OP_FORK, 1, size + 1 + (most == NONE)});
        for (int i = 0; i < size; i++)
            emit(made, made->code[start + i]);
        if (round >= least && most == NONE)
            emit(made, (instruction){OP_FORK, -size - 1, -size - 1});
    }
    made->size -= size;
    memmove(&made->code[start], &made->code[start + size], (size_t)(made->size - start) * sizeof *made->code);
}

static void read_quantifier(program *made, int start)
{
    int least = comes(made, "+");
    int most = comes(made, "?") ? 1 : NONE;
    if (skip(made, "{")) {
        least = read_count(made);
        most = skip(made, ",") ? read_count(made) : least;
        if (least == NONE || (most != NONE && most < least) || !skip(made, "}"))
            reject(made, "a count is written {N}, {N,} or {N,M}");
    } else if (!skip(made, "*+?")) {
        return;
    }
    skip(made, "?");
    repeat(made, start, least, most);
}

static void read_alternatives(program *made, int depth);

static void read_term(program *made, int depth)
{
    int start = made->size;
    if (comes(made, "^$")) {
        emit(made, (instruction){.op = take_character(&made->rest) == '^' ? OP_START : OP_END});
        return;
    }
    if (comes(made, "*+?{")) {
        reject(made, "a repetition follows nothing that can be repeated");
    } else if (skip(made, "(")) {
        if (skip(made, "?") && !skip(made, ":"))
            reject(made, "look-around, named groups and flags are not supported");
        if (depth == DEEPEST_GROUP)
            reject(made, "its groups nest too deep");
        read_alternatives(made, depth + 1);
        if (!skip(made, ")"))
            reject(made, "a ( is not closed");
    } else {
        read_set(made);
    }
    read_quantifier(made, start);
}

static void read_alternatives(program *made, int depth)
{
    int start = made->size;
    int jump = NONE;
    for (;;) {
        while (!made->fault && made->rest.size && !comes(made, "|)"))
            read_term(made, depth);
        if (jump != NONE && !made->fault)
            made->code[jump].a = made->code[jump].b = made->size - jump;
        if (!skip(made, "|"))
            return;
        insert(made, start, (instruction){OP_FORK, 1, made->size - start + 2});
        jump = made->size;
        emit(made, (instruction){.op = OP_FORK});
    }
}

static void compile(program *made, asn_text pattern)
{
    made->rest = pattern;
    made->fault = NULL;
    made->size = 0;
    made->effort = (int64_t)pattern.size;
    read_alternatives(made, 0);
    if (made->rest.size)
        reject(made, "a ) closes nothing");
}

bool pattern_vet(asn_text pattern, problem *why)
{
    enum { LONGEST_PATTERN = 512 };
    program made;
    if (pattern.size > LONGEST_PATTERN)
        return fail(why, "it is longer than %d bytes", LONGEST_PATTERN);
    compile(&made, pattern);
    return !made.fault || fail(why, "%s", made.fault);
}

static bool set_has(const instruction *set, int character)
{
    for (int i = 1; i <= set->a; i++)
        if (character >= set[i].a && character <= set[i].b)
            return !set->b;
    return set->b;
}

typedef struct {
    const program *made;
    int position, character; /* the next one */
    int64_t *work;
    int visited[LONGEST_PROGRAM]; /* the position at which each instruction last ran, from 1 */
    int survivors[LONGEST_PROGRAM + 1], survivor_count;
} machine;

/* True if the thread reaches the program's end. */
static bool advance(machine *run, int at)
{
    if (at == run->made->size)
        return true;
    if (run->visited[at] == run->position)
        return false;
    run->visited[at] = run->position;
    const instruction *now = &run->made->code[at];
    *run->work -= now->op == OP_SET ? 1 + now->a / 8 : 1;
    if (now->op == OP_FORK)
        return advance(run, at + now->a) || advance(run, at + now->b);
    if (now->op != OP_SET)
        return (now->op == OP_START ? run->position == 1 : run->character == NONE) && advance(run, at + 1);
    if (run->character != NONE && set_has(now, run->character))
        run->survivors[run->survivor_count++] = at + 1 + now->a;
    return false;
}

bool pattern_matches(asn_text pattern, asn_text text, int64_t *work)
{
    program made;
    compile(&made, pattern);
    *work -= made.effort + 16;
    machine run = {.made = &made, .work = work};
    int threads[LONGEST_PROGRAM + 1];
    while (run.character != NONE && *work >= 0) {
        run.survivors[run.survivor_count++] = 0;
        int count = run.survivor_count;
        memcpy(threads, run.survivors, (size_t)count * sizeof *threads);
        run.survivor_count = 0;
        run.position++;
        run.character = take_character(&text);
        for (int i = 0; i < count; i++)
            if (advance(&run, threads[i]))
                return true;
    }
    return false;
}
