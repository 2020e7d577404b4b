# For .github/workflows/. Covey's docs/ci.md explains it.
name: covey
on:
  pull_request:
  schedule: [{cron: "0 1 * * *"}]
env:
  SCENARIO: fleet.yaml
  CAMPAIGN: hunts

jobs:
  covey:
    runs-on: ubuntu-24.04
    timeout-minutes: 270
    concurrency: covey-${{ github.ref }}
    permissions: {contents: write}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with: {python-version: "3.11"}
      - name: Install
        run: |
          pip install tools/covey-*.whl
          sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
          sudo apt-get install -y tshark

      - name: Gate
        if: github.event_name == 'pull_request'
        run: |
          covey run "$SCENARIO" --junit run.xml
          if [ -d "$CAMPAIGN" ]; then covey retest "$SCENARIO" "$CAMPAIGN" --junit retest.xml; fi

      - name: Take up the campaign
        if: github.event_name == 'schedule'
        run: |
          if git fetch origin covey-hunts; then git checkout FETCH_HEAD -- "$CAMPAIGN"; fi
      - name: Hunt
        if: github.event_name == 'schedule'
        run: covey hunt "$SCENARIO" --campaign "$CAMPAIGN" --time 4h --junit hunt.xml
      - name: Keep the campaign
        if: always() && github.event_name == 'schedule'
        run: |
          git add "$CAMPAIGN"
          git -c user.name=covey -c user.email=covey@localhost commit -m "Hunt for a night"
          git push --force origin HEAD:refs/heads/covey-hunts

      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: covey
          path: |
            *.xml
            ${{ env.CAMPAIGN }}
