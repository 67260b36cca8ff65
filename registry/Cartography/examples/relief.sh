#!/bin/sh
# Makes the invented island that relief.ps.txt draws, in a project in meters such as EPSG:3358.
set -e
g.region w=630000 e=643000 s=215000 n=224000 res=20
r.mapcalc <<'END'
eval(east = (x() - 630000) / 1000, north = (y() - 215000) / 1000)
eval(u = east + 0.35 * sin(north * 75) + 0.12 * sin(north * 190 + east * 70))
eval(v = north + 0.35 * sin(east * 62 + 40) + 0.1 * sin(east * 210 - north * 50))
eval(west_twin = 760 * exp(-((u - 4.3)^2 / 4.6 + (v - 5.3)^2 / 3.6)))
eval(east_twin = 560 * exp(-((u - 8.9)^2 / 3.6 + (v - 3.9)^2 / 3.4)))
eval(shelf = 190 * exp(-((u - 6.5)^2 / 24 + (v - 4.4)^2 / 9)))
eval(skerry = 260 * exp(-((u - 10.6)^2 + (v - 7.3)^2) / 0.35))
eval(ridges = 1 + 0.13 * sin(u * 170 + v * 60) * cos(v * 150 - u * 50))
surface = (west_twin + east_twin + shelf + skerry) * ridges - 110
END
r.mapcalc expression="relief = if(surface > 0, surface, null())"
r.support map=relief units=meters
r.colors map=relief rules=- <<'END'
0 172:208:165
99.99 172:208:165
100 196:220:170
199.99 196:220:170
200 222:231:180
299.99 222:231:180
300 241:234:186
399.99 241:234:186
400 234:215:163
499.99 234:215:163
500 222:192:142
599.99 222:192:142
600 206:166:125
699.99 206:166:125
700 188:143:113
799.99 188:143:113
800 168:124:104
900 168:124:104
END
r.contour input=surface output=coast levels=0
r.contour input=surface output=contours step=50 minlevel=50 maxlevel=900
r.contour input=surface output=depths levels=-25,-50,-75
v.in.ascii input=- output=summits <<'END'
633930|220370
638810|219370
END
v.in.ascii input=- output=harbours <<'END'
635360|216920
637260|221870
END

label() { p.labels labels=names operation=add background=none border=none "$@"; }
place() { label font=Helvetica fontsize=9 hcolor=white hwidth=0.4 "$@"; }
place east=633930 north=220370 ref="lower center" text="Great Twin"
place east=638810 north=219370 ref="lower center" text="Little Twin"
place east=635360 north=216920 ref="upper right" text="Southhaven"
place east=637260 north=221870 ref="upper center" text="Kettle Cove"
label east=633000 north=215500 font=Times-Italic fontsize=12 color=40:100:160 text="Grey Sound"
