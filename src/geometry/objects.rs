//! Dividing a solid of several colours into one solid for each, which touch and do not overlap.
//!
//! Each colour gets a *territory*: a field that is above ½ wherever that colour would show if the
//! solid were there. The territories tile space, and a colour's solid is the whole within its own.
//! So the outside is the whole's, with no groove along a seam.
//!
//! Among a partition's cells, or a label map's labels, a point goes to the colour with the largest field. In a union it goes to
//! the last part that holds it, or if none does, as in a rounded seam, to the one with the largest field.

use std::collections::BTreeMap;

use crate::model::Node;
use crate::model::kinds::{Colored, Combine, Lofted, Painted, Polygons, Voxels};
use crate::{Cell, Color, Error, Field, Operation, Result, Volume};

/// The most colours, and the most runs of one colour in a union. Each is meshed with the fields of
/// all the others, so the time goes as the square of this.
const MOST_PARTS: usize = 16;

/// The most labels that are taken to meet at one point. Within the solid, the field of the largest
/// times this is then above ½. More would magnify the error of its bricks to that level too.
const MEETING_LABELS: f64 = 32.0;

/// sRGB, or nothing for the parts that were given no colour.
pub(crate) type Paint = Option<[u8; 3]>;

/// Where each colour shows.
enum Coloring {
    Even(Paint),
    Territories(Vec<(Paint, Field)>),
}

/// One colour's part of a solid.
pub(crate) struct Object {
    pub paint: Paint,
    /// The label that has this colour, if one has.
    pub label: Option<i64>,
    pub solid: Field,
}

/// The solid of each colour, or none if there is only one. Some may be empty.
///
/// # Errors
///
/// With the reason, if the colours cannot be told apart.
pub(crate) fn by_color(solid: &Field) -> Result<Vec<Object>> {
    let Coloring::Territories(territories) = coloring(solid, None)? else { return Ok(Vec::new()) };
    let labels = labels(solid);
    let within = |(paint, territory)| {
        let solid = all(Operation::Intersection, [solid.clone(), territory])?;
        Ok(Object { paint, label: labels.get(&paint).copied(), solid })
    };
    territories.into_iter().map(within).collect()
}

/// The labels of the label maps in a solid, by their colours.
pub(crate) fn labels(solid: &Field) -> BTreeMap<Paint, i64> {
    match solid.node() {
        Node::Voxels(Voxels { volume, colors, .. }) => colors
            .iter()
            .map(|color| Some(color.bytes()))
            .zip(volume.labels().iter().copied())
            .collect(),
        _ => solid.children().iter().flat_map(labels).collect(),
    }
}

/// The solid's colour, if it has no more than one.
pub(crate) fn only_paint(solid: &Field) -> Option<Paint> {
    match coloring(solid, None) {
        Ok(Coloring::Even(paint)) => Some(paint),
        _ => None,
    }
}

/// `outer` is the colour that the field inherits.
fn coloring(field: &Field, outer: Paint) -> Result<Coloring> {
    match field.node() {
        Node::Colored(Colored { color, field }) => coloring(field, Some(color.bytes())),
        Node::Painted(Painted([_, source])) => coloring(source, outer),
        Node::Polygons(polygons) => of_cells(polygons, outer),
        Node::Voxels(voxels) if !voxels.colors.is_empty() => of_labels(voxels),
        Node::Combine(Combine { operation: Operation::Union, parts, .. }) => of_union(parts, outer),
        Node::Combine(Combine {
            operation: Operation::Difference | Operation::Product,
            parts,
            ..
        }) => coloring(&parts[0], outer),
        Node::Moved(moved) => Ok(match coloring(&moved.field, outer)? {
            Coloring::Territories(territories) => {
                let dimension = field.extent().dimension;
                let follow = |(paint, own): (Paint, Field)| {
                    Ok((paint, own.moved(moved.outward(), dimension)?))
                };
                Coloring::Territories(territories.into_iter().map(follow).collect::<Result<_>>()?)
            }
            even => even,
        }),
        node => {
            let parts = field.children().iter().map(|part| coloring(part, outer));
            let mut parts: Vec<Coloring> = parts.collect::<Result<_>>()?;
            // These leave every point where it is, and a 2D territory is endless in z.
            let keeps_points = match node {
                Node::Lofted(Lofted { sections, .. }) => sections.len() == 1,
                Node::Combine(combine) => combine.operation == Operation::Intersection,
                other => matches!(other, Node::Prism(_) | Node::Offset(_) | Node::Threshold(_)),
            };
            if keeps_points {
                parts.retain(|part| !matches!(part, Coloring::Even(paint) if *paint == outer));
            }
            parts.dedup_by(
                |a, b| matches!((a, b), (Coloring::Even(a), Coloring::Even(b)) if a == b),
            );
            match (parts.pop(), parts.is_empty()) {
                (None, _) => Ok(Coloring::Even(outer)),
                (Some(only), true) if keeps_points || matches!(only, Coloring::Even(_)) => Ok(only),
                _ => Err(Error::input("they are blended, or bent along with the shape")),
            }
        }
    }
}

fn of_cells(Polygons { cells, smoothing }: &Polygons, outer: Paint) -> Result<Coloring> {
    let mut alike: BTreeMap<Paint, Vec<Cell>> = BTreeMap::new();
    for cell in cells {
        alike.entry(cell.color.map(Color::bytes).or(outer)).or_default().push(cell.clone());
    }
    let paints: Vec<Paint> = alike.keys().copied().collect();
    if let [only] = paints[..] {
        return Ok(Coloring::Even(only));
    }
    check_count(paints.len())?;
    let fields = alike.into_values().map(|cells| Field::partition(cells, *smoothing));
    let fields: Vec<Field> = fields.collect::<Result<_>>()?;
    let territory = |(index, paint)| Ok((paint, where_largest(&fields, index)?));
    paints.into_iter().enumerate().map(territory).collect::<Result<_>>().map(Coloring::Territories)
}

/// A label can be the largest only where its field is above 0, so it is compared with those that
/// reach there alone. The time then goes as the number of labels, and needs no limit.
fn of_labels(Voxels { volume, smoothings, colors, .. }: &Voxels) -> Result<Coloring> {
    let smoothed = |own: &Volume| Field::volume(own, *smoothings);
    let fields: Vec<Field> = volume.each_label().iter().map(smoothed).collect::<Result<_>>()?;
    let territory = |(own, color): (&Field, &Color)| {
        let support = own.support()?;
        let is_rival =
            |other: &&Field| !other.is(own) && !other.extent().support.meet(support).is_empty();
        let near: Vec<Field> =
            [own].into_iter().chain(fields.iter().filter(is_rival)).cloned().collect();
        let reach = all(Operation::Product, [own.clone(), Field::constant(MEETING_LABELS)?])?;
        let lead = (near.len() > 1).then(|| where_largest(&near, 0)).transpose()?;
        Ok((Some(color.bytes()), all(Operation::Intersection, [reach].into_iter().chain(lead))?))
    };
    fields.iter().zip(colors).map(territory).collect::<Result<_>>().map(Coloring::Territories)
}

fn of_union(parts: &[Field], outer: Paint) -> Result<Coloring> {
    let mut runs: Vec<(Coloring, Vec<Field>)> = Vec::new();
    for part in parts {
        match (runs.last_mut(), coloring(part, outer)?) {
            (Some((Coloring::Even(last), run)), Coloring::Even(own)) if *last == own => {
                run.push(part.clone())
            }
            (_, own) => runs.push((own, vec![part.clone()])),
        }
    }
    if runs.len() == 1 {
        return Ok(runs.remove(0).0);
    }
    check_count(runs.len())?;
    let fields = runs.iter().map(|(_, run)| all(Operation::Union, run.iter().cloned()));
    let fields: Vec<Field> = fields.collect::<Result<_>>()?;
    let mut pieces: BTreeMap<Paint, Vec<Field>> = BTreeMap::new();
    for (index, (coloring, _)) in runs.into_iter().enumerate() {
        let claimed =
            all(Operation::Union, [fields[index].clone(), where_largest(&fields, index)?])?;
        let own = all(
            Operation::Difference,
            [claimed].into_iter().chain(fields[index + 1..].iter().cloned()),
        )?;
        match coloring {
            Coloring::Even(paint) => pieces.entry(paint).or_default().push(own),
            Coloring::Territories(inner) => {
                for (paint, inner) in inner {
                    pieces
                        .entry(paint)
                        .or_default()
                        .push(all(Operation::Intersection, [own.clone(), inner])?);
                }
            }
        }
    }
    check_count(pieces.len())?;
    let united = |(paint, pieces)| Ok((paint, all(Operation::Union, pieces)?));
    pieces.into_iter().map(united).collect::<Result<_>>().map(Coloring::Territories)
}

/// ½ plus the lead of one of the fields over all the others.
fn where_largest(fields: &[Field], index: usize) -> Result<Field> {
    let others = [&fields[..index], &fields[index + 1..]].concat();
    let negated =
        all(Operation::Product, [all(Operation::Union, others)?, Field::constant(-1.0)?])?;
    all(Operation::Sum, [fields[index].clone(), negated, Field::constant(0.5)?])
}

fn all(operation: Operation, fields: impl IntoIterator<Item = Field>) -> Result<Field> {
    let mut fields: Vec<Field> = fields.into_iter().collect();
    if fields.len() == 1 {
        Ok(fields.remove(0))
    } else {
        Field::combine_any(operation, fields, 0.0)
    }
}

fn check_count(count: usize) -> Result<()> {
    if count > MOST_PARTS {
        return Err(Error::limit(format!(
            "there are {count} coloured parts, and the limit is {MOST_PARTS}"
        )));
    }
    Ok(())
}
