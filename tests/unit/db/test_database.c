#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "db/database.h"

#include <cmocka.h>

static const char *const migrations[] = {"CREATE TABLE t (a TEXT)", "ALTER TABLE t ADD b INTEGER DEFAULT 7"};
static const char hostile[] = "'); DROP TABLE t; --";
static char folder[32];
static char path[64];

static int make_folder(void **state)
{
    (void)state;
    snprintf(folder, sizeof folder, "/tmp/lyric-db-XXXXXX");
    snprintf(path, sizeof path, "%s/owner.db", mkdtemp(folder));
    return 0;
}

static int remove_folder(void **state)
{
    (void)state;
    return unlink(path) || rmdir(folder);
}

static bool count_row(sqlite3_stmt *row, void *count)
{
    assert_string_equal(sqlite3_column_text(row, 0), hostile);
    assert_int_equal(sqlite3_column_int(row, 1), 7);
    ++*(int *)count;
    return true;
}

static void an_old_file_is_migrated_and_a_newer_one_refused(void **state)
{
    (void)state;
    problem why;
    database *db = db_open(folder, "owner", migrations, 1, &why);
    DB_WRITE(db, "INSERT INTO t VALUES (?)", DB_TEXT(hostile));
    db_close(db);
    db_close(db_open(folder, "owner", migrations, 2, &why));

    assert_null(db_open(folder, "owner", migrations, 1, &why));
    assert_non_null(strstr(why.text, "later release"));
    int count = 0;
    db = db_open(folder, "owner", migrations, 2, &why);
    assert_true(db_read(db, "SELECT a, b FROM t", count_row, &count, &why));
    assert_int_equal(count, 1);
    db_close(db);
}

static void a_file_that_is_no_database_is_left_alone(void **state)
{
    (void)state;
    problem why;
    char line[64] = "";
    FILE *file = fopen(path, "w+");
    fputs("somebody's notes, and not a database\n", file);
    rewind(file);
    assert_null(db_open(folder, "owner", migrations, 1, &why));
    assert_non_null(strstr(why.text, path));
    assert_string_equal(fgets(line, sizeof line, file), "somebody's notes, and not a database\n");
    fclose(file);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(an_old_file_is_migrated_and_a_newer_one_refused, make_folder, remove_folder),
        cmocka_unit_test_setup_teardown(a_file_that_is_no_database_is_left_alone, make_folder, remove_folder),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
