//! Turns the elements of a `.gxm` file into a [`Model`].
//!
//! Unknown elements are passed over, as the GUI does, so that files of later versions still read.

use grass_kit::Result;
use grass_kit::xml::{Node, child, children, fault, text};

use super::{Action, Comment, Condition, Data, Loop, Model, Place, Relation, Setting, Variable};

/// No canvas is this large, and sums of such numbers stay exact enough to draw.
const MAX_COORDINATE: f32 = 1e6;

pub fn model(root: Node) -> Result<Model> {
    if !root.has_tag_name("gxm") {
        let found = root.tag_name().name();
        return Err(fault(
            root,
            format!("this is not a model: it starts with <{found}>, not <gxm>"),
        ));
    }
    let properties = child(root, "properties");
    let property = |name| properties.map(|node| text_of(node, name)).unwrap_or_default();
    Ok(Model {
        name: property("name"),
        description: property("description"),
        author: property("author"),
        overwrite: properties.is_some_and(|node| {
            children(node, "flag").any(|flag| flag.attribute("name") == Some("overwrite"))
        }),
        variables: match child(root, "variables") {
            Some(node) => each(node, "variable", variable)?,
            None => Vec::new(),
        },
        actions: each(root, "action", action)?,
        data: each(root, "data", data)?,
        loops: each(root, "loop", repetition)?,
        conditions: each(root, "if-else", condition)?,
        comments: each(root, "comment", comment)?,
    })
}

fn variable(node: Node) -> Result<Variable> {
    Ok(Variable {
        name: required(node, "name")?,
        kind: node.attribute("type").unwrap_or("string").to_owned(),
        value: text_of(node, "value"),
        description: text_of(node, "description"),
    })
}

fn action(node: Node) -> Result<Action> {
    let task = child(node, "task").ok_or_else(|| fault(node, "<action> has no <task>"))?;
    let tool = required(task, "name")?;
    Ok(Action {
        id: id(node)?,
        label: required(node, "name").unwrap_or_else(|_| tool.clone()),
        tool,
        enabled: child(task, "disabled").is_none(),
        parameters: each(task, "parameter", parameter)?,
        flags: each(task, "flag", flag)?,
        comment: text_of(node, "comment"),
        place: place(node)?,
    })
}

fn parameter(node: Node) -> Result<Setting> {
    Ok(Setting {
        name: required(node, "name")?,
        value: value_of(node, "value"),
        parameterized: child(node, "parameterized").is_some(),
    })
}

fn flag(node: Node) -> Result<Setting> {
    let parameterized = node.attribute("parameterized") == Some("1");
    let off = parameterized && node.attribute("value") == Some("0");
    Ok(Setting {
        name: required(node, "name")?,
        value: if off { "0" } else { "1" }.to_owned(),
        parameterized,
    })
}

fn data(node: Node) -> Result<Data> {
    let parameter = child(node, "data-parameter")
        .ok_or_else(|| fault(node, "<data> has no <data-parameter>"))?;
    Ok(Data {
        prompt: parameter.attribute("prompt").unwrap_or_default().to_owned(),
        value: value_of(parameter, "value"),
        intermediate: child(node, "intermediate").is_some(),
        relations: each(node, "relation", relation)?,
        place: place(node)?,
    })
}

fn relation(node: Node) -> Result<Relation> {
    Ok(Relation {
        action: id(node)?,
        // The direction is told from the data's side.
        to_action: node.attribute("dir") == Some("from"),
        parameter: node.attribute("name").unwrap_or_default().to_owned(),
        points: each(node, "point", |point| {
            let along = |axis| coordinate(point, &text_of(point, axis));
            Ok((along("x")?, along("y")?))
        })?,
    })
}

fn repetition(node: Node) -> Result<Loop> {
    Ok(Loop {
        id: id(node)?,
        condition: value_of(node, "condition"),
        items: items(node)?,
        place: place(node)?,
    })
}

fn condition(node: Node) -> Result<Condition> {
    let branch = |name| child(node, name).map_or(Ok(Vec::new()), items);
    Ok(Condition {
        id: id(node)?,
        condition: value_of(node, "condition"),
        then: branch("if")?,
        otherwise: branch("else")?,
        place: place(node)?,
    })
}

fn comment(node: Node) -> Result<Comment> {
    Ok(Comment { id: id(node)?, text: text(node), place: place(node)? })
}

fn items(node: Node) -> Result<Vec<u32>> {
    each(node, "item", |item| number(item, &text(item)))
}

fn id(node: Node) -> Result<u32> {
    number(node, &required(node, "id")?)
}

fn number(node: Node, text: &str) -> Result<u32> {
    let parsed = text.trim().parse();
    parsed.map_err(|_| fault(node, format!("{text:?} is not the number of an item")))
}

fn place(node: Node) -> Result<Option<Place>> {
    let (Some(position), Some(size)) = (node.attribute("pos"), node.attribute("size")) else {
        return Ok(None);
    };
    let pair = |text: &str| -> Result<_> {
        let (first, second) = text
            .split_once(',')
            .ok_or_else(|| fault(node, format!("{text:?} is not a pair of numbers")))?;
        Ok((coordinate(node, first)?, coordinate(node, second)?))
    };
    let ((x, y), (width, height)) = (pair(position)?, pair(size)?);
    Ok(Some(Place { x, y, width: width.abs(), height: height.abs() }))
}

fn coordinate(node: Node, text: &str) -> Result<f32> {
    let parsed = text.trim().parse().ok();
    parsed
        .filter(|value: &f32| value.abs() <= MAX_COORDINATE)
        .ok_or_else(|| fault(node, format!("{text:?} is not a place on the canvas")))
}

fn required(node: Node, attribute: &str) -> Result<String> {
    match node.attribute(attribute) {
        Some(value) if !value.is_empty() => Ok(value.to_owned()),
        _ => Err(fault(node, format!("<{}> has no {attribute}", node.tag_name().name()))),
    }
}

/// A value as the GUI takes it: on one line, and with the brackets that old versions escaped twice.
fn value_of(node: Node, name: &'static str) -> String {
    let words = text_of(node, name).split_whitespace().collect::<Vec<_>>().join(" ");
    words.replace("&lt;", "<").replace("&gt;", ">")
}

fn text_of(node: Node, name: &'static str) -> String {
    child(node, name).map(text).unwrap_or_default()
}

fn each<T>(node: Node, name: &'static str, read: impl Fn(Node) -> Result<T>) -> Result<Vec<T>> {
    children(node, name).map(read).collect()
}
