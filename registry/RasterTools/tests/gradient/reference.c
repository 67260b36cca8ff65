/* The field according to libgrass_gpde, in the current region.
 *
 *   reference POTENTIAL WEIGHT_X WEIGHT_Y X Y                  for raster maps
 *   reference POTENTIAL WEIGHT_X WEIGHT_Y WEIGHT_Z X Y Z       for 3D raster maps
 *
 * Writes the components as DCELL maps and prints the statistics. */

#include <stdio.h>
#include <grass/gis.h>
#include <grass/raster.h>
#include <grass/raster3d.h>
#include <grass/N_pde.h>

#define PRINT(f)                                                               \
    printf("min=%.17g\nmax=%.17g\nmean=%.17g\nsum=%.17g\nnonull=%d\n", f->min, \
           f->max, f->mean, f->sum, f->nonull)

static void plane(char **names)
{
    struct Cell_head region;
    N_array_2d *a[5];

    G_get_set_window(&region);
    for (int i = 0; i < 5; i++) {
        a[i] = N_alloc_array_2d(region.cols, region.rows, 0, DCELL_TYPE);
        if (i < 3)
            N_read_rast_to_array_2d(names[i], a[i]);
    }
    N_gradient_field_2d *field = N_compute_gradient_field_2d(
        a[0], a[1], a[2], N_init_geom_data_2d(&region, NULL), NULL);
    N_compute_gradient_field_components_2d(field, a[3], a[4]);
    for (int i = 3; i < 5; i++)
        N_write_array_2d_to_rast(a[i], names[i]);
    PRINT(field);
}

/* The library's own loader reads an FCELL map into a DCELL array as zeros. */
static void load(const char *name, RASTER3D_Region *region, N_array_3d *array)
{
    RASTER3D_Map *map = Rast3d_open_cell_old(name, G_mapset(), region, DCELL_TYPE,
                                             RASTER3D_USE_CACHE_DEFAULT);

    for (int z = 0; z < region->depths; z++)
        for (int y = 0; y < region->rows; y++)
            for (int x = 0; x < region->cols; x++) {
                DCELL value;

                Rast3d_get_value(map, x, y, z, &value, DCELL_TYPE);
                N_put_array_3d_d_value(array, x, y, z, value);
            }
    Rast3d_close(map);
}

static void volume(char **names)
{
    RASTER3D_Region region;
    N_array_3d *a[7];

    Rast3d_init_defaults();
    Rast3d_get_window(&region);
    for (int i = 0; i < 7; i++) {
        a[i] = N_alloc_array_3d(region.cols, region.rows, region.depths, 0, DCELL_TYPE);
        if (i < 4)
            load(names[i], &region, a[i]);
    }
    N_gradient_field_3d *field = N_compute_gradient_field_3d(
        a[0], a[1], a[2], a[3], N_init_geom_data_3d(&region, NULL), NULL);
    N_compute_gradient_field_components_3d(field, a[4], a[5], a[6]);
    for (int i = 4; i < 7; i++)
        N_write_array_3d_to_rast3d(a[i], names[i], 0);
    PRINT(field);
}

int main(int argc, char **argv)
{
    G_gisinit(argv[0]);
    (argc == 6 ? plane : volume)(argv + 1);
    return 0;
}
