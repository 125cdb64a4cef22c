#include "tests/xapps/puppet/puppet.h"

static void on_time(void *user)
{
    print_line(user, "time", json_object());
    run_inner_command(user);
}

lyric_status after(call *self)
{
    return lyric_after(self->app, (uint32_t)read_number(self->arguments, "delay_ms"), on_time, self, &self->handle);
}

lyric_status every(call *self)
{
    return lyric_every(self->app, (uint32_t)read_number(self->arguments, "period_ms"), on_time, self, &self->handle);
}

lyric_status cancel_timer(call *self)
{
    return lyric_cancel_timer(self->app, read_number(self->arguments, "handle"));
}
