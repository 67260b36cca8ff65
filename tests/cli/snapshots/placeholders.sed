# Times and durations
s/[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9:.]{8,}Z/[time]/g
s/ in [0-9.]+ s$/ in [duration]/

# Checksums. The one in a version like 0.0.0+6ac3e1312d9f is of a script's text, and stays.
s/\b[0-9a-f]{64}\b/[sha256]/g
s/\b[0-9a-f]{40}\b/[commit]/g
s/-[0-9a-f]{8}\.tar\.gz/-[hash].tar.gz/g

# Keys and signatures
s/\b[0-9a-f]{32}\b/[registry id]/g
s/\b[0-9A-F]{12,16}\b/[key id]/g
s|^[A-Za-z0-9+/]{86,}=+$|[signature]|
s|\bRW[A-Za-z0-9+/]{54}|[public key]|g

# Sizes of compressed files. Zero stays.
s/("(size|bytes)": ?)[1-9][0-9]*/\1[size]/g
/\[home\]\/\.cache|^  sources /s/ +[1-9][0-9.]* (B|KiB|MiB)\b/ [size]/
