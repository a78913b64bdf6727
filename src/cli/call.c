/* A call's model and output. */
#include "cli/call.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_same_file(const struct stat *file, const char *path)
{
    struct stat other;
    return strcmp(path, "-") != 0 && stat(path, &other) == 0 && other.st_dev == file->st_dev &&
           other.st_ino == file->st_ino;
}

bool lv_call_protect(const lv_call *self, const char *input, lv_error *err)
{
    struct stat file;
    const int status = strcmp(input, "-") == 0 ? fstat(STDIN_FILENO, &file) : stat(input, &file);
    for (size_t i = 0; status == 0 && S_ISREG(file.st_mode) && i < self->argument_count; i++) {
        const lv_argument *argument = &self->arguments[i];
        if (argument->option->writes && is_same_file(&file, argument->value)) {
            return lv_reject(err, "--%s %s would overwrite an input; choose another name",
                             argument->option->name, argument->value);
        }
    }
    return true;
}

bool lv_call_apply(const lv_call *self, lv_spec *spec, lv_error *err)
{
    bool ok = true;
    const char *setting = NULL;
    for (size_t i = 0; ok && (setting = lv_call_text(self, &lv_option_set, i)) != NULL; i++) {
        ok = lv_spec_apply(spec, setting, err);
    }
    return ok;
}

bool lv_call_read(lv_call *self, const char *path, lv_spec *spec, lv_error *err)
{
    bool ok = lv_spec_read(spec, path, self->threads, err) && lv_call_apply(self, spec, err);
    for (size_t i = 0; ok && i < spec->table_count; i++) {
        ok = lv_call_protect(self, spec->tables[i], err);
    }
    if (!ok) {
        lv_spec_free(spec);
    }
    return ok;
}

bool lv_call_build(lv_call *self, lv_spec *spec, lv_error *err)
{
    lv_system_free(&self->system);
    lv_model_free(&self->model);
    const bool ok =
        lv_model_build(&self->model, spec, err) && lv_system_init(&self->system, &self->model, err);
    self->system.threads = self->threads;
    return ok;
}

bool lv_call_load(lv_call *self, const char *path, lv_error *err)
{
    lv_spec spec;
    return lv_call_read(self, path, &spec, err) && lv_call_build(self, &spec, err);
}

bool lv_call_hold_output(lv_call *self, bool (*work)(lv_call *, lv_sink *, lv_error *),
                         lv_error *err)
{
    lv_sink *held = lv_sink_open_memory(&self->output.dialect, err);
    const bool ok = held != NULL && work(self, held, err) && lv_output_open(&self->output, err);
    if (ok) {
        lv_sink_drain(self->output.sink, held);
    }
    lv_sink_discard(held);
    return ok;
}

void lv_call_free(lv_call *self)
{
    lv_system_free(&self->system);
    lv_model_free(&self->model);
    lv_pool_free(&self->pool);
}
