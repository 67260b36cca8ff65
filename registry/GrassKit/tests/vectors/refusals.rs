//! Damaged maps and bad names: an error that says why, and no change to the project.

use crate::samples;

const LINES: &str = "L 2 1; 0 0; 5 5; 1 1; L 2 1; 5 5; 9 0; 1 2";

#[test]
fn a_damaged_map_is_named_and_the_old_output_survives() {
    let session = samples::drawn("", LINES);
    session.sh("v.db.addtable --q drawn; vectorcopy --q drawn output=copy");
    let patch = |at: u32, bytes: &str| {
        format!("printf '{bytes}' | dd of=coor bs=1 seek={at} conv=notrunc status=none")
    };
    let huge = r"\xff\xff\xff\x7f";
    for (damage, why) in [
        ("rm head".into(), "<head>: it is missing"),
        ("rm coor".into(), "<coor>: No such file"),
        (": > coor".into(), "<coor>: it ends too soon"),
        ("truncate -s 67 coor".into(), "<coor>: it has 67 of its 116 bytes"),
        (patch(0, "junk"), "<coor>: it is not in a known format"),
        (patch(5, r"\x01"), "<coor>: its header is not valid"),
        (patch(67, r"\xff"), "<coor>: a feature is of no known kind"),
        (patch(68, huge), "<coor>: it ends too soon"),
        (patch(80, huge), "<coor>: it ends too soon"),
        (patch(88, huge), "<coor>: a coordinate is not a finite number"),
    ] {
        session.sh(&format!(
            "cd project/PERMANENT/vector; rm -rf bad; cp -r copy bad; cd bad; {damage}"
        ));
        let message = format!("<bad@PERMANENT> is damaged: cannot read its file {why}");
        session.refuses("vectorcopy --o bad output=copy", &message);
        session.refuses("vectorcopy bad output=fresh", &message);
    }
}

#[test]
fn names_must_suit_sql() {
    let session = samples::drawn("", LINES);
    for (name, why) in [("1st", "begin with a letter"), ("a.b", "only letters"), ("Not", "keyword")]
    {
        session.refuses(&format!("vectorcopy drawn output={name}"), why);
    }
    session.refuses("vectorcopy drawn output=copy@other", "only to the current mapset");
    session.refuses("vectorcopy absent output=copy", "Vector map <absent> not found");
}

#[test]
fn a_replaced_map_leaves_none_of_its_files() {
    let session = samples::drawn("", LINES);
    session.sh("g.copy --q vector=drawn,copy; v.colors --q copy color=grey
                vectorcopy --q --o drawn output=copy");
    let files = session.sh("ls project/PERMANENT/vector/copy | xargs");
    assert_eq!(files, "cidx coor dbln head hist sidx topo\n");
}
