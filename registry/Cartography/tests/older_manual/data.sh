# Maps and files with the names that the manual of GRASS 5 uses in its examples.
export GRASS_VERBOSE=0
g.region w=606000 e=618000 s=3464000 n=3477000 res=250
g.region -u w=608000 e=612000 s=3466000 n=3470000 save=subregion
g.copy region=subregion,fire.zones
r.mapcalc expression='soils = 1 + (row() / 9 + col() / 13) % 10'
seq 10 | sed 's/.*/&:Soil &/' | r.category soils rules=- separator=:
g.copy raster=soils,vegetation
g.copy raster=soils,watersheds
printf 'L 2 1\n606500 3465000\n617000 3475000\n1 2\n' | v.in.ascii -n input=- output=roads format=standard
g.copy vector=roads,streams
v.in.ascii input=- output=windmills columns='x double, y double, sails int, name varchar(9)' <<'END'
609000|3468000|1|Molino
615000|3468000|3|Moulin
END
p.labels town.names operation=add text=Spearfish east=612000 north=3472000
mkdir -p epsf project/PERMANENT/symbol/own
cp "$GISBASE/etc/symbol/basic/box" project/PERMANENT/symbol/own/windmill
printf '%%!PS-Adobe-3.0 EPSF-3.0\n%%%%BoundingBox: 0 0 9 9\n0 0 9 9 rectfill\n' > epsf/logo.eps
echo '20 20 30 30 rectfill' > logo.ps
echo 'Classified' | tee veg.comments soil.cmt > soils.hdr
printf 'vector roads\nend\n' > pmap.roads
