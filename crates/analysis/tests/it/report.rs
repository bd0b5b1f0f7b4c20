use std::fs;

use spansweep_analysis::{ExportOptions, ReportOptions, report};
use spansweep_sweep::Record;

use crate::support::{Campaign, numbers};

#[test]
fn the_papers_tables_and_figures_are_made_for_any_campaign() {
    let campaign = Campaign::small();
    let first = campaign.report();
    let page = campaign.text("report.html");
    for numeral in [
        "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII",
    ] {
        assert!(
            page.contains(&format!("Table {numeral}. ")),
            "Table {numeral}"
        );
    }
    for figure in ["relative-cost", "elimination-by-cost-scheme", "topology"] {
        assert!(
            page.contains(&campaign.text(&format!("report/figures/{figure}.svg"))),
            "{figure}"
        );
    }
    assert!(!page.contains("beside-the-paper"));
    assert_eq!(
        numbers(&campaign.table("report/tables/prices"), "price_96"),
        [446.0, 339.0, 268.0].map(Some)
    );
    let costs = numbers(&campaign.table("results"), "cost");
    assert_eq!(
        numbers(&campaign.table("report/tables/designs-mjcp-6x2x"), "cost"),
        [costs[8], costs[17]]
    );
    assert!(
        first
            .warnings
            .iter()
            .any(|warning| warning.contains("Too few networks"))
    );

    campaign.report();
    assert!(
        campaign.text("report.html") == page,
        "the same tables give the same page"
    );
}

#[test]
fn networks_of_the_papers_sizes_are_set_beside_it() {
    let campaign = Campaign::solve(
        "networks = [{ generate = { nodes = [9, 10, 11], degree = 3.8 } }]\nmethods = 'pmscp'",
    );
    assert!(
        campaign
            .report()
            .summary(100)
            .contains("the networks differ")
    );
    let paper = numbers(
        &campaign.table("report/tables/beside-the-paper"),
        "paper_cost",
    );
    assert_eq!(
        paper[0],
        Some(f64::from(3468 + 3570 + 4980 + 4712 + 5546 + 5610) / 6.0)
    );
}

#[test]
fn any_subset_of_cells_can_be_reported_and_is_said_to_be_partial() {
    let mut campaign = Campaign::small();
    let all = campaign.records.clone();
    for cells in [&[0][..], &[8], &[17], &[4, 15], &[0, 1, 2, 9, 16]] {
        for fail in [false, true] {
            let keys = cells.iter().map(|&cell| campaign.plan.key(cell));
            let record = |key| {
                if fail {
                    Record::failed("killed <b>")
                } else {
                    all[&key].clone()
                }
            };
            campaign.records = keys.map(|key| (key, record(key))).collect();
            let warnings = campaign.report().warnings.join(" ");
            assert!(
                warnings.contains(&format!("Only {} of the sweep's 18 cells", cells.len())),
                "{warnings}"
            );
            let page = campaign.text("report.html");
            assert_eq!(page.contains("killed &lt;b&gt;"), fail);
            assert_eq!(page.contains("figure-topology"), !fail, "{cells:?}");
            assert!(!page.contains("NaN"));
        }
    }
}

#[test]
fn a_new_report_removes_its_own_old_files_and_no_others() {
    let mut campaign = Campaign::small();
    campaign.report();
    fs::write(campaign.path("report/tables/mine.csv"), "kept").unwrap();
    campaign
        .records
        .retain(|key, _| *key == campaign.plan.key(0));
    campaign.report();
    assert!(
        !campaign
            .path("report/tables/designs-mjcp-6x2x.csv")
            .exists()
    );
    assert_eq!(campaign.text("report/tables/mine.csv"), "kept");
}

#[test]
fn bad_folders_and_options_are_refused_with_the_fix() {
    let mut campaign = Campaign::small();
    let refusal = |campaign: &Campaign, network: Option<&str>| {
        let mut options = ReportOptions::default();
        options.network = network.map(Into::into);
        let error = report(campaign.dir.path(), &options).unwrap_err();
        assert!(error.is_bad_input(), "{error}");
        error.to_string()
    };
    assert!(refusal(&campaign, None).contains("no such file"));
    campaign.export(&ExportOptions::default());
    assert!(refusal(&campaign, Some("5n8s")).contains("\"5n8s-seed1\""));

    let whole = fs::read(campaign.path("results.parquet")).unwrap();
    let other = fs::read(campaign.path("nodes.parquet")).unwrap();
    for damaged in [
        &whole[..0],
        &whole[..whole.len() / 2],
        &whole[whole.len() / 2..],
        b"network,cost",
        &other,
    ] {
        fs::write(campaign.path("results.parquet"), damaged).unwrap();
        assert!(refusal(&campaign, None).contains("`spansweep export` writes it anew"));
    }
    campaign.records.clear();
    campaign.export(&ExportOptions::default());
    assert!(refusal(&campaign, None).contains("no cell has finished"));
}

#[test]
fn spans_from_another_export_are_not_drawn() {
    let (campaign, other) = (
        Campaign::small(),
        Campaign::solve("networks = [{ generate = { nodes = 6, degree = 3 } }]"),
    );
    campaign.export(&ExportOptions::default());
    other.export(&ExportOptions::default());
    fs::copy(other.path("spans.parquet"), campaign.path("spans.parquet")).unwrap();
    let warnings = report(campaign.dir.path(), &ReportOptions::default())
        .unwrap()
        .warnings;
    assert!(
        warnings
            .iter()
            .any(|warning| warning.contains("does not match")),
        "{warnings:?}"
    );
}
