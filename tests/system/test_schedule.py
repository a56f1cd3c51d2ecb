import signal

from stack import background, comparisons, fetch, runs, small_workspace, wait_for, write_table


def test_a_scheduled_run_fires_and_picks_up_a_new_file(tmp_path, joined):
    workspace = small_workspace(tmp_path / "work", cron="* * * * * */10")  # a sixth field counts seconds
    root, log = workspace.root, tmp_path / "log"
    (root / "params.yaml").write_text((root / "params.yaml").read_text().replace("one.csv", "one*.csv"))

    def completed():
        assert process.poll() is None, log.read_text()
        query = {
            "flow_runs": {"state": {"type": {"any_": ["COMPLETED"]}}, "deployment_id": {"is_null_": False}}
        }
        return len(fetch(f"{joined['PREFECT_API_URL']}/flow_runs/filter", query))

    with background(root, "ferrylab", "serve", log=log, **joined) as process:
        wait_for(lambda: completed() >= 2, "two scheduled runs", 1)
        assert (len(runs(root, "one")), len(runs(root, "reports"))) == (2, 1)
        pointer = workspace.data_pointer.read_text()
        write_table(tmp_path / "more.csv", seed=9)
        (tmp_path / "more.csv").rename(workspace.data / "one more.csv")
        held_out = root / "reports/one/held_out_predictions.csv"
        wait_for(lambda: "one more.csv" in held_out.read_text(), "the new file to be used", 0.5)
        assert workspace.data_pointer.read_text() != pointer
        wait_for(lambda: len(comparisons(root, "one")) == 2, "the new comparison", 0.5)
        assert "Run succeeded: one done." in log.read_text()

        workspace.data_pointer.with_name("earlier").write_text(pointer)
        workspace.data_pointer.with_name("earlier").replace(workspace.data_pointer)
        wait_for(lambda: "Run FAILED: data.dvc names another version" in log.read_text(), "a refusal", 0.5)
        assert (workspace.data / "one more.csv").is_file()
        process.send_signal(signal.SIGTERM)
        process.wait(120)
