#!/usr/bin/env bash
# Makes the maps and files that the examples in the manual of the tool $1 name. $2 is its package.
g.region n=40000 s=0 e=40000 w=0 res=500 t=20 b=0 res3=5000 tbres=5
case $1 in
    ps.map) cp -r "$2/examples" . && sh examples/relief.sh ;;
    m.cogo) cp ../sample.txt lot.txt ;;
    g.model) cp "$2/examples/flood.gxm" . && r.mapcalc 'dem = 100 + col()' ;;
    i.cutlines)
        r.mapcalc 'ortho = int(100 + 90 * sin(x() / 50) * cos(y() / 70))'
        r.contour ortho output=roads levels=180
        ;;
    r.bitpattern) r.mapcalc 'qa = col()' && r.mapcalc 'ndvi = 0.5' ;;
    r.edm.eval)
        r.mapcalc 'observed = col() > 60'
        r.mapcalc 'forest = (col() + row()) / 160.0'
        r.mapcalc 'logistic = col() / 80.0'
        ;;
    r.gradient.field) for map in head conductivity elevation; do r.mapcalc "$map = 1.0 * col()"; done ;;
    r.quantile.ref) for year in 1990 1991 2024; do r.mapcalc "rain_$year = $year % 7 + col()"; done ;;
    r3.gradient.field) for map in head k_vertical; do r3.mapcalc "$map = 1.0 * depth()"; done ;;
    v.mkgrid)
        v.random schools npoints=50 seed=1
        # One example is in degrees.
        # shellcheck disable=SC2317
        v.mkgrid.gem() {
            if [[ $* = *79W* ]]; then set -- grass --tmp-location EPSG:4326 --exec v.mkgrid.gem "$@"; else set -- v.mkgrid.gem "$@"; fi
            command "$@"
        }
        ;;
    v.split)
        r.mapcalc 'ground = x() + y()'
        r.contour ground output=rivers step=9000
        g.copy vector=rivers,country_boundaries
        ;;
esac
