//! GeoJSON objects, deserialised straight into rings.
//!
//! RFC 7946 lets a geometry with empty coordinates stand for none. Programs write those with any
//! depth of brackets, so an empty array is accepted at every level of every type.

use serde::Deserialize;
use serde::de::{Deserializer, Error, SeqAccess, Visitor};
use serde_json::{Map, Value};

use crate::Ring;

/// Any GeoJSON object.
#[derive(Deserialize)]
#[serde(try_from = "Members")]
pub(super) struct Object {
    pub content: Content,
    /// The coordinate reference system of the 2008 specification, which many programs still write.
    pub crs: Option<Value>,
}

pub(super) enum Content {
    Collection(Vec<Object>),
    Feature(Record),
    Geometry(Geometry),
}

/// A feature as the file has it.
pub(super) struct Record {
    pub id: Option<Value>,
    pub properties: Map<String, Value>,
    pub geometry: Option<Geometry>,
}

pub(super) enum Geometry {
    Polygons(Vec<Vec<Ring>>),
    Collection(Vec<Geometry>),
    /// Points, lines, or an empty geometry, by a noun for it.
    NoArea(String),
}

#[derive(Clone, Copy, Debug, Deserialize)]
enum Type {
    FeatureCollection,
    Feature,
    GeometryCollection,
    Point,
    MultiPoint,
    LineString,
    MultiLineString,
    Polygon,
    MultiPolygon,
}

/// The members that an object of any type may have. `type` need not come first.
#[derive(Deserialize)]
#[serde(expecting = "a GeoJSON object")]
struct Members {
    r#type: Type,
    features: Option<Vec<Object>>,
    geometry: Option<Box<Object>>,
    geometries: Option<Vec<Object>>,
    #[serde(default, deserialize_with = "present")]
    coordinates: Option<Coordinates>,
    id: Option<Value>,
    properties: Option<Map<String, Value>>,
    crs: Option<Value>,
}

/// Tells a member that is `null` from one that is missing.
fn present<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Coordinates>, D::Error> {
    Coordinates::deserialize(input).map(Some)
}

impl TryFrom<Members> for Object {
    type Error = String;

    fn try_from(members: Members) -> Result<Self, String> {
        let (kind, mut crs) = (members.r#type, members.crs);
        let lacks = |member: &str| format!("a {kind:?} needs `{member}`");
        let mut geometry = |object: Object| {
            crs = crs.take().or(object.crs);
            match object.content {
                Content::Geometry(geometry) => Ok(geometry),
                _ => Err(format!("a {kind:?} holds a feature where a geometry belongs")),
            }
        };
        let empty = || Geometry::NoArea(format!("empty {kind:?}"));
        let content = match kind {
            Type::FeatureCollection => {
                Content::Collection(members.features.ok_or_else(|| lacks("features"))?)
            }
            Type::Feature => Content::Feature(Record {
                id: members.id,
                properties: members.properties.unwrap_or_default(),
                geometry: members.geometry.map(|object| geometry(*object)).transpose()?,
            }),
            Type::GeometryCollection => {
                let parts = members.geometries.ok_or_else(|| lacks("geometries"))?;
                let parts: Vec<_> = parts.into_iter().map(geometry).collect::<Result<_, _>>()?;
                Content::Geometry(if parts.is_empty() {
                    empty()
                } else {
                    Geometry::Collection(parts)
                })
            }
            _ => Content::Geometry(
                match (kind, members.coordinates.ok_or_else(|| lacks("coordinates"))?) {
                    (_, Coordinates::Empty) => empty(),
                    (Type::Polygon, rings) => Geometry::Polygons(vec![rings.polygon(kind)?]),
                    (Type::MultiPolygon, polygons) => {
                        let polygons =
                            polygons.list(kind)?.into_iter().map(|rings| rings.polygon(kind));
                        Geometry::Polygons(polygons.collect::<Result<_, _>>()?)
                    }
                    _ => Geometry::NoArea(format!("{kind:?}")),
                },
            ),
        };
        Ok(Self { content, crs })
    }
}

/// A value within `coordinates`. Lists leave out their empty items.
enum Coordinates {
    /// `null`, or brackets with no number in them.
    Empty,
    Number(f64),
    Position([f64; 2]),
    Ring(Ring),
    List(Vec<Coordinates>),
}

impl Coordinates {
    fn list(self, kind: Type) -> Result<Vec<Self>, String> {
        match self {
            Self::List(items) => Ok(items),
            _ => Err(misnested(kind)),
        }
    }

    fn polygon(self, kind: Type) -> Result<Vec<Ring>, String> {
        let ring = |item| if let Self::Ring(ring) = item { Ok(ring) } else { Err(misnested(kind)) };
        self.list(kind)?.into_iter().map(ring).collect()
    }
}

fn misnested(kind: Type) -> String {
    let depth = if matches!(kind, Type::Polygon) { 3 } else { 4 };
    format!("the coordinates of a {kind:?} need {depth} levels of brackets")
}

impl<'de> Deserialize<'de> for Coordinates {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(CoordinatesVisitor)
    }
}

struct CoordinatesVisitor;

impl<'de> Visitor<'de> for CoordinatesVisitor {
    type Value = Coordinates;

    fn expecting(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("a number or an array of coordinates")
    }

    fn visit_unit<E>(self) -> Result<Coordinates, E> {
        Ok(Coordinates::Empty)
    }

    fn visit_i64<E>(self, value: i64) -> Result<Coordinates, E> {
        Ok(Coordinates::Number(value as f64))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Coordinates, E> {
        Ok(Coordinates::Number(value as f64))
    }

    fn visit_f64<E>(self, value: f64) -> Result<Coordinates, E> {
        Ok(Coordinates::Number(value))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Coordinates, A::Error> {
        use Coordinates::{Empty, List, Number, Position, Ring};
        const SHORT: &str = "a position needs at least two numbers";
        let (mut whole, mut has_gap) = (Empty, false);
        while let Some(item) = items.next_element()? {
            match (&mut whole, item) {
                (Empty, Number(x)) if !has_gap => whole = Number(x),
                (Number(x), Number(y)) => whole = Position([*x, y]),
                (Empty, Number(_)) | (Number(_), _) => {
                    return Err(Error::custom(SHORT));
                }
                // A height or a measure.
                (Position(_), Number(_) | Empty) => {}
                (_, Empty) => has_gap = true,
                (Empty, Position(point)) => whole = Ring(vec![point]),
                (Ring(ring), Position(point)) => ring.push(point),
                (Empty, item) => whole = List(vec![item]),
                (List(list), item @ (Ring(_) | List(_))) => list.push(item),
                _ => return Err(Error::custom("the coordinates are not evenly nested")),
            }
        }
        // A ring that lacks one of its points would have another shape.
        match whole {
            Number(_) => Err(Error::custom(SHORT)),
            Ring(_) if has_gap => Err(Error::custom(SHORT)),
            _ => Ok(whole),
        }
    }
}
