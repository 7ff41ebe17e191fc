/* Recognises formats that people send and that we do not read, so that the error can say how to
 * convert each. */
#include "lines.h"
#include "readers.h"

#define TO_TABLE "save the points as CSV"
#define TO_CLOUD "convert it to PLY or LAS, as with CloudCompare or PDAL"
#define TO_MESH "export it as GLB, OBJ or STL"
#define UNPACK "unpack it, or pack the one file with gzip"

typedef struct foreign {
    const char *start;
    const char *mark; /* somewhere near the start, or NULL */
    const char *name;
    const char *advice;
} foreign;

static const foreign FOREIGN[] = {
    {"DRACO", NULL, "Draco", "unpack it to PLY with draco_decoder"},
    {"Kaydara FBX", NULL, "FBX", TO_MESH},
    {"; FBX", NULL, "FBX", TO_MESH},
    {"PK\3\4", "xl/", "an Excel workbook (xlsx)", TO_TABLE},
    {"PK\3\4", "opendocument", "an OpenDocument spreadsheet (ods)", TO_TABLE},
    {"PK\3\4", ".npy", "a NumPy archive (npz)", "save the one array with numpy.save"},
    {"PK\3\4", "3D/", "3MF", TO_MESH},
    {"PK\3\4", NULL, "a zip archive, or xlsx", UNPACK "; from a spreadsheet, " TO_TABLE},
    {"\xD0\xCF\x11\xE0", NULL, "an old Office file (xls)", TO_TABLE},
    {"BZh", "1AY&SY", "bzip2", UNPACK},
    {"\3757zXZ", NULL, "xz", UNPACK},
    {"\x28\xB5\x2F\xFD", NULL, "Zstandard", UNPACK},
    {"7z\xBC\xAF", NULL, "a 7z archive", UNPACK},
    {"Rar!", NULL, "a RAR archive", UNPACK},
    {"ASTM-E57", NULL, "E57", TO_CLOUD},
    {"# vtk DataFile", NULL, "VTK", "save it as PLY or CSV, as with ParaView"},
    {"$MeshFormat", NULL, "Gmsh", TO_MESH},
    {"ISO-10303-21", NULL, "STEP", TO_MESH},
    {"#VRML", NULL, "VRML", TO_MESH},
    {"#usda", NULL, "USD", TO_MESH},
    {"PXR-USDC", NULL, "USD", TO_MESH},
    {"BLENDER", NULL, "a Blender project", TO_MESH},
    {"  0", "SECTION", "DXF", TO_MESH},
    {"ncols ", "cellsize", "an Esri grid", "convert it to XYZ, as with gdal_translate"},
    {"NCOLS ", "CELLSIZE", "an Esri grid", "convert it to XYZ, as with gdal_translate"},
    {"#ROSBAG", NULL, "a ROS bag", "export one cloud as PCD"},
    {"PAR1", NULL, "Parquet", TO_TABLE},
    {"\x89HDF", NULL, "HDF5", TO_TABLE " or NPY"},
    {"MATLAB ", "MAT-file", "a MATLAB file", TO_TABLE},
    {"SQLite format 3", NULL, "an SQLite database", TO_TABLE},
    {"%PDF-", NULL, "PDF", TO_TABLE},
    {"\x89PNG", NULL, "a PNG image", "send points instead"},
    {"\xFF\xD8\xFF", NULL, "a JPEG image", "send points instead"},
    {"{", "\"FeatureCollection\"", "GeoJSON", TO_TABLE ", as with ogr2ogr"},
    {"<?xml", NULL, "XML", TO_TABLE ", or a model as GLB"},
    {"<!", "html", "a web page", "download the file itself, and send that"},
    {"<html", NULL, "a web page", "download the file itself, and send that"},
    {"version https://git-lfs", NULL, "a Git LFS pointer", "fetch the file with git lfs pull"}};

static bool is_tar(span file) {
    const size_t magic_at = 257;
    return span_size(file) >= 512 && memcmp(file.at + magic_at, "ustar", 5) == 0;
}

/* A PTX file starts with two counts, the scanner's position and three axes, and a 4 by 4 matrix. */
static bool is_ptx(span file) {
    static const size_t lengths[] = {1, 1, 3, 3, 3, 3, 4, 4, 4, 4};
    lines text = lines_of(file);
    for (size_t i = 0; i < sizeof lengths / sizeof lengths[0]; i++) {
        span line = span_of("");
        size_t words = 0;
        for (lines_next(&text, &line); !span_is_empty(word_next(&line));) {
            words++;
        }
        if (words != lengths[i]) {
            return false;
        }
    }
    return true;
}

static bool refuse(fault *error, const char *name, const char *advice) {
    return FAIL(error, FAULT_UNSUPPORTED_FORMAT, "the body is %s, which is not read; %s", name,
                advice);
}

bool check_not_foreign(span file, fault *error) {
    span head = span_head(lines_of(file).rest, 4096);
    for (size_t i = 0; i < sizeof FOREIGN / sizeof FOREIGN[0]; i++) {
        const foreign *kind = &FOREIGN[i];
        if (span_starts(head, kind->start) &&
            (kind->mark == NULL || span_find(head, kind->mark) != NULL)) {
            return refuse(error, kind->name, kind->advice);
        }
    }
    if (is_ptx(head)) {
        return refuse(error, "Leica PTX", TO_CLOUD);
    }
    return !is_tar(file) || refuse(error, "a tar archive", UNPACK);
}
