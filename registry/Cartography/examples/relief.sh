#!/bin/sh
# Makes the maps that relief.ps.txt draws, in a project in meters such as EPSG:3358.
set -e
g.region w=630000 e=642000 s=215000 n=226000 res=40
r.mapcalc expression="relief = 180 + (y() - 215000) / 90 \
  + 640 * exp(-((x() - 634200)^2 + (y() - 222300)^2) / 6000000) \
  + 410 * exp(-((x() - 638900)^2 / 4000000 + (y() - 219200)^2 / 9000000)) \
  + 35 * sin((x() + y()) / 14) * cos((x() - y()) / 19)"
r.support map=relief title="Relief of the Twin Hills" units=meters
r.colors map=relief rules=- <<END
0% 112:164:112
25% 196:214:150
50% 240:226:168
75% 208:164:116
100% 250:244:236
END
r.contour input=relief output=contours step=50
p.labels labels=summits operation=add east=634200 north=222300 text="Great Twin" \
  font=Helvetica fontsize=11 yoffset=10 background=none border=none hcolor=white hwidth=1
