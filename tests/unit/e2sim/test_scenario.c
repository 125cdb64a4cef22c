#include <stdlib.h>

#include "e2sim/scenario.h"
#include "tests/unit/e2sim/harness.h"

static scenario wanted;
static problem why;

static bool read_line(const char *line)
{
    char words[256], *argv[32] = {"lyric-e2sim", "--dir=/nonexistent"};
    int argc = 2;
    snprintf(words, sizeof words, "%s", line);
    for (char *word = strtok(words, " "); word; word = strtok(NULL, " "))
        argv[argc++] = word;
    return scenario_read(argc, argv, &wanted, &why);
}

static void the_ric_is_found_from_settings_or_options(void **state)
{
    (void)state;
    static const struct {
        const char *line, *address;
        int port;
    } cases[] = {
        {"", "127.0.0.1", 36421},
        {"--set e2.address=0.0.0.0 --set e2.port=5", "127.0.0.1", 5},
        {"--set e2.address=::", "::1", 36421},
        {"--set e2.address=127.0.0.2,127.0.0.3", "127.0.0.2", 36421},
        {"--ric 127.0.0.4:6 --set e2.port=5", "127.0.0.4", 6},
        {"--ric=[::1]:7", "::1", 7},
        {"--ric ::1", "::1", 36421},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_true(read_line(cases[i].line));
        assert_string_equal(wanted.config.e2.address, cases[i].address);
        assert_int_equal(wanted.config.e2.port, cases[i].port);
        assert_int_equal(wanted.gnbs, 1);
    }
}

static void mistakes_are_named(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"--gnb 2", "did you mean --gnbs"},
        {"--delay query", "expected a delay"},
        {"--silent query:1", "nothing after"},
        {"--reject setup", "choose from"},
        {"--ues 1001", "0 to 1000"},
        {"--dus", "needs a value"},
        {"--gnbs 0", "no node"},
        {"--plmn 1", "5 or 6 digits"},
        {"--ric 127.0.0.1:0", "--ric"},
        {"--transport tcp", "--transport"},
        {"--first-id 1048575 --enbs 2", "lower --first-id"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_false(read_line(cases[i][0]));
        assert_non_null(strstr(why.text, cases[i][1]));
    }
}

static void only_the_parts_of_a_gnb_share_an_id(void **state)
{
    (void)state;
    static const char *const newest_first[] = {"enB_macro_310_410_000013", "gnbd_310_410_000012_1",
                                               "gnbd_310_410_000011_1",    "gnbc_310_410_000011_1",
                                               "gnb_310_410_000011",       "gnb_310_410_000010"};
    assert_true(read_line("--gnbs 1 --cus 1 --dus 2 --enbs 1 --first-id 16 --plmn 310410"));
    scenario_add_nodes(&wanted, &sim);
    assert_int_equal(sim.node_count, COUNT_OF(newest_first));
    size_t i = 0;
    for (const sim_node *node = sim.nodes; node; node = node->next)
        assert_string_equal(node->name, newest_first[i++]);
}

int main(void)
{
    clearenv();
    const struct CMUnitTest tests[] = {
        TEST(the_ric_is_found_from_settings_or_options),
        TEST(mistakes_are_named),
        TEST(only_the_parts_of_a_gnb_share_an_id),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
