#include "tools/child/scratch.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct path path_in(const char *folder, const char *name)
{
    struct path path;
    size_t length = strlen(folder);
    snprintf(path.text, sizeof path.text, "%.*s%s%.*s", PATH_MAX, folder,
             length && folder[length - 1] == '/' ? "" : "/", NAME_MAX, name);
    return path;
}

int scratch_open(struct path *scratch, const char *parent, const char *prefix, mmt_error *error)
{
    char name[NAME_MAX];
    snprintf(name, sizeof name, "%sXXXXXX", prefix);
    *scratch = path_in(parent, name);
    if (mkdtemp(scratch->text))
        return MMT_OK;
    scratch->text[0] = 0;
    return fail_errno(error, "cannot write in %s", parent);
}

void scratch_remove(struct path *scratch)
{
    DIR *folder = opendir(scratch->text);
    if (!folder)
        return;
    for (const struct dirent *entry; (entry = readdir(folder));)
        unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
    rmdir(scratch->text);
    scratch->text[0] = 0;
}
