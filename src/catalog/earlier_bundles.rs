//! The bundled packages of earlier releases. A lock file that names one gets today's in its place.

use crate::package::PackageName;

/// Names and checksums. Every release adds its own.
const RELEASED: [(&str, &str); 8] = [
    ("Cartography", "49e3352d77058ba936c0937e25ddea99fbab99d090b5a9757670c91000f2b67d"),
    ("Cogo", "100a38a50878bd3ed1697e521efa732bca161c8924a8ad13b9606edc0ab61f46"),
    ("GeneralTools", "67d4188ca6ff3d7189436de502cc249b38daefd7c3ba170046e03f8fb1ec369f"),
    ("GrassKit", "e280c204d611c124100bdfe2ab46d5139564263d4e2d152d2469bab616f1e133"),
    ("ImageryTools", "0500f39c9eef9830e02520e03491f821569386ce30810f046beeb4d95327e058"),
    ("Modeler", "a03c0983fd212464fa6bcb0b68c3c5ee6b0171cc331fe97f5ef90d1797e109d4"),
    ("RasterTools", "c3d01720bf128ae46784a4f6defe05c70331409ec44e9eeaf87204028ecad7ed"),
    ("VectorTools", "4cf4edaf99e1c0b4b82a0c3f01dd43b90056d8646ebdd3b77d99bda0a62448fe"),
];

pub fn has(name: &PackageName, checksum: &str) -> bool {
    RELEASED.iter().any(|(known, hash)| name.is(known) && hash.eq_ignore_ascii_case(checksum))
}
