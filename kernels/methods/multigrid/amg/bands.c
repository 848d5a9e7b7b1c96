#include "methods/multigrid/amg/bands.h"

/* Groups are less regular where two bands meet. The least width keeps their threads apart. */
enum { USUAL_NODES = 16384, USUAL_REACHES = 12, LEAST_REACHES = 4, FEWEST_BANDS = 4 };

void hstar_bands_of_grid(banding *bands, const hstar_grid *grid) {
    const size_t last = grid->axes - 1, layers = grid->intervals[last] - 1;
    const size_t thickness = band_thickness(layers);
    *bands = (banding){.count = divide_up(layers, thickness)};
    for (size_t band = 1; band < bands->count; band++)
        bands->first[band] = (1 + band * thickness) * grid->stride[last];
    bands->first[bands->count] = grid->nodes;
}

void hstar_bands_widen(banding *bands, const graph *of) {
    const size_t usual = max_size(USUAL_NODES, USUAL_REACHES * of->reach);
    const size_t least = LEAST_REACHES * of->reach + 1;
    size_t step = 1;
    while (step < bands->count && of->count * step < usual * bands->count)
        step *= 2;
    size_t kept = 1;
    for (size_t band = step; band < bands->count; band += step)
        if (bands->first[band] >= bands->first[kept - 1] + least &&
            bands->first[band] + least <= of->count)
            bands->first[kept++] = bands->first[band];
    /* Across a periodic side, the last band is next to the first. */
    bands->count = kept < FEWEST_BANDS ? 1 : kept / 2 * 2;
    bands->first[bands->count] = of->count;
}
