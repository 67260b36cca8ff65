# The maps and files that the instruction files beside this one name.
export GRASS_VERBOSE=0
g.region n=226000 s=220000 w=630000 e=638000 res=40
g.region -u n=224500 s=221000 w=631000 e=634000 save=inner
# GRASS 8.2's ps.map corrupts its heap when it outlines integers, so `steps` holds doubles.
r.mapcalc <<'END'
height = 200 + 60 * sin(col() * 2.5) * cos(row() * 3) + col() / 3.0
zones = if(row() > 20 && row() < 40 && col() > 150, null(), int(height / 40))
steps = double(zones)
red = col()
green = row()
blue = (row() + col()) % 120
island = if((row() - 75)^2 + (col() - 100)^2 < 3600, 1, 0)
END
r.colors zones rules=- <<'END'
4 0:120:60
5 150:200:90
6 240:220:130
END
r.colors red,green,blue color=grey
r.support zones title="Height zones"
printf '4:Low\n5:Middle\n6:High\n' | r.category zones rules=- separator=:
i.group group=bands input=blue,red,green
r.contour height output=contours step=25
r.to.vect -s zones output=zones type=area column=zone
v.db.addcolumn zones columns="rgb varchar(12)"
db.execute sql="UPDATE zones SET rgb = (zone * 30) || ':200:' || (250 - zone * 30)"
v.in.ascii input=- output=towns \
    columns="x double, y double, name varchar(20), size double, angle int, rgb varchar(12)" <<'END'
631500|221500|Ashby|10|0|255:0:0
633000|224800|Brook|16|30|0:0:255
635000|223000|Carr|22|60|0:160:0
637000|225000|Dale|28|90|orange
END
v.in.ascii -n input=- output=roads format=standard <<'END'
L 3 1
630200 220500
633000 222500
637800 221000
1 2
L 3 1
630500 225500
634000 223800
637500 225600
1 4
END
v.label map=towns column=name labels=names size=200
mkdir -p project/PERMANENT/symbol/own
printf 'VERSION 1.0\nBOX -2 -1 2 1\nPOLYGON\nFCOLOR 0 200 200\nRING\nLINE\n-2 -1\n2 -1\n0 1\nEND\nEND\nEND\n' \
    > project/PERMANENT/symbol/own/tent
eps() { printf '%%!PS-Adobe-3.0 EPSF-3.0\n%%%%BoundingBox: %s\n%s\n' "$1" "$2"; }
eps '10 10 50 40' '0 .5 1 setrgbcolor 10 10 moveto 50 10 lineto 10 40 lineto fill' > flag.eps
eps '0 0 12 12' 'newpath 6 6 4 0 360 arc fill' > dots.eps
cp flag.eps flag2.eps
echo '0 .6 0 setrgbcolor 100 500 80 40 rectfill' > stamp.ps
printf 'Survey of %%l\n%%_\nMapset %%m\n' > header.txt
printf 'line 10%% 90%% 90%% 80%%\n color blue\n width 4\n end\n' > included.txt
