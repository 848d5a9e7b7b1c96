/* Chooses the reader for a file, or says how to convert one that has none. */
#include "problems/arrays/flat_list.h"
#include "problems/arrays/grid_data.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define MARK(text) text, sizeof(text) - 1
static const struct {
    const char *mark;
    size_t length;
    const char *ending;
    grid_reader *read;
    const char *refusal;
} formats[] = {
    {MARK("\x93NUMPY"), ".npy", read_npy, NULL},
    {MARK("PK\3\4"), ".npz", read_npz, NULL},
    {MARK("\x89PNG"), ".png", read_png, NULL},
    {MARK("II*\0"), ".tif", read_tiff, NULL},
    {MARK("MM\0*"), ".tiff", read_tiff, NULL},
    {MARK("II+\0"), ".btf", read_tiff, NULL},
    {MARK("P1\n"), ".pbm", read_netpbm, NULL},
    {MARK("P2\n"), ".pgm", read_netpbm, NULL},
    {MARK("MATLAB"), ".mat", NULL,
     "a MATLAB file; convert it with numpy.save('a.npy', scipy.io.loadmat(FILE)[NAME])"},
    {MARK("\x89HDF"), ".h5", NULL,
     "an HDF5 file; convert it with numpy.save('a.npy', h5py.File(FILE)[NAME][...])"},
    {MARK("CDF\1"), ".nc", NULL,
     "a NetCDF file; convert it with numpy.save('a.npy', xarray.open_dataset(FILE)[NAME])"},
    {MARK("# vtk Data"), ".vtk", NULL,
     "a VTK file; convert it with numpy.save('a.npy', "
     "meshio.read(FILE).point_data[NAME].reshape(SHAPE))"},
    {MARK("<VTKFile"), ".vti", NULL,
     "a VTK file; convert it with numpy.save('a.npy', pyvista.read(FILE)[NAME].reshape(SHAPE))"},
    {MARK("\xff\xd8\xff"), ".jpg", NULL, "a JPEG image, which blurs edges; save it as PNG"},
};

static bool has_ending(const char *name, const char *ending) {
    return strlen(name) >= strlen(ending) &&
           strcasecmp(name + strlen(name) - strlen(ending), ending) == 0;
}

/* The readers of text overwrite it, and so get a copy. */
static bool read_with(grid_reader *read, const file_content *content, grid_data *grid,
                      failure *why) {
    const bool overwrites = read == read_netpbm || read == read_text_table;
    file_content own = overwrites ? file_content_copy(content) : *content;
    const bool good = read(&own, grid, why);
    if (overwrites)
        free(own.bytes);
    if (good && (read == read_npy || read == read_npz))
        flat_list_fold(grid, grid->outline, LIST_IN_BINARY);
    return good;
}

bool read_any_array(const char *name, const file_content *content, grid_data *grid, failure *why) {
    if (is_netpbm(content->bytes))
        return read_with(read_netpbm, content, grid, why);
    for (size_t by_name = 0; by_name < 2; by_name++)
        for (size_t index = 0; index < COUNT_OF(formats); index++) {
            const size_t length = formats[index].length;
            if (by_name ? has_ending(name, formats[index].ending)
                        : content->size >= length &&
                              memcmp(content->bytes, formats[index].mark, length) == 0)
                return formats[index].read ? read_with(formats[index].read, content, grid, why)
                                           : hstar_fail(why, "it is %s", formats[index].refusal);
        }
    if (has_ending(name, ".raw") || has_ending(name, ".bin"))
        return hstar_fail(why, "it is a raw file, with no type or shape; convert it with "
                               "numpy.save('a.npy', numpy.fromfile(FILE, TYPE).reshape(SHAPE))");
    return read_with(read_text_table, content, grid, why);
}
