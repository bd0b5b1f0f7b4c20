use spansweep_analysis::draw;
use spansweep_design::{Design, SpanDesign};
use spansweep_network::{Demand, Network, Node, Span};

/// A triangle whose spans have capacities of 0, 24 and 96.
fn drawing(positions: [Option<[f64; 2]>; 3]) -> String {
    let node =
        |(name, position): (&str, Option<_>)| position.into_iter().fold(Node::new(name), Node::at);
    let nodes = ["<A>", "B", "C"]
        .into_iter()
        .zip(positions)
        .map(node)
        .collect();
    let spans = [(0, 1), (1, 2), (2, 0)].map(|(a, b)| Span::new(a, b, 1.0));
    let network =
        Network::new("triangle", nodes, spans.into(), vec![Demand::new(0, 1, 1)]).unwrap();
    let mut design = Design::default();
    design.spans = vec![SpanDesign::default(); 3];
    design.spans[1].modules = [(24, 1)].into();
    design.spans[2].modules = [(48, 2)].into();
    draw(&network, &design, "a & b")
}

#[test]
fn capacity_is_width_and_elimination_is_dashed() {
    let svg = drawing([None; 3]);
    let lines: Vec<&str> = svg
        .lines()
        .filter(|line| line.starts_with("<line") && line.contains("<title>"))
        .collect();
    let width = |line: &str| {
        line.split("stroke-width=\"")
            .nth(1)?
            .split('"')
            .next()?
            .parse::<f64>()
            .ok()
    };
    assert_eq!(
        lines
            .iter()
            .map(|line| line.contains("dasharray"))
            .collect::<Vec<_>>(),
        [true, false, false]
    );
    assert_eq!(width(lines[2]), width(lines[1]).map(|width| 4.0 * width));
    assert!(svg.contains("&lt;A&gt;") && svg.contains("a &amp; b") && !svg.contains("<A>"));
}

#[test]
fn awkward_coordinates_stay_on_the_page() {
    let in_a_row = [[0.0, 5.0], [1.0, 5.0], [2.0, 5.0]];
    let far_apart = [[-1e9, 0.0], [1e9, 1.0], [0.0, 1e-300]];
    let cases = [
        in_a_row,
        in_a_row.map(|[x, y]| [y, x]),
        [[7.0, 7.0]; 3],
        far_apart,
    ]
    .map(|case| case.map(Some));
    for positions in cases
        .into_iter()
        .chain([[None, Some([1.0, 2.0]), Some([3.0, 1.0])]])
    {
        let svg = drawing(positions);
        let values = ["cx=\"", "cy=\""]
            .into_iter()
            .flat_map(|key| svg.split(key).skip(1));
        let places: Vec<f64> = values
            .map(|rest| rest.split('"').next().unwrap().parse().unwrap())
            .collect();
        assert!(
            places.len() == 6 && places.iter().all(|place| (10.0..710.0).contains(place)),
            "{positions:?}: {places:?}"
        );
    }
}

#[test]
fn a_span_does_not_pass_through_a_third_node() {
    let svg = drawing([[0.0, 5.0], [1.0, 5.0], [2.0, 5.0]].map(Some));
    let bent: Vec<&str> = svg
        .lines()
        .filter(|line| line.starts_with("<path") && line.contains("<title>"))
        .collect();
    assert!(
        bent.len() == 1 && bent[0].contains("C – &lt;A&gt;: capacity 96"),
        "{bent:?}"
    );
}
