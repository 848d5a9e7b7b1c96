#include "cli/saving.h"

#include "base/files.h"
#include "problems/saving/save.h"
#include "results/folder.h"

void check_save_path(const options *given) {
    failure why;
    if (!save_knows_format(given->save))
        quit(EXIT_BAD_INPUT, "--save '%s': the name must end in .npy, .csv, .vtk or .png",
             given->save);
    if (file_exists(given->save) && !given->force)
        quit(EXIT_BAD_INPUT, "'%s' exists; choose another name, or add --force to replace it",
             given->save);
    /* It may be meant for the output folder, which does not exist yet. */
    if ((given->folder && text_starts(given->save, given->folder) &&
         !folder_make(given->folder, &why)) ||
        !file_can_write(given->save, &why))
        quit(EXIT_BAD_INPUT, "%s", why.text);
    if (given->folder && folder_keeps_results_at(given->folder, given->save))
        quit(EXIT_BAD_INPUT, "--save '%s': the run's results go there; choose another name",
             given->save);
}
