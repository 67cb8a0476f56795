using EmFunctional.Examples;

var examples = new Dictionary<string, Action>
{
    ["first-model"] = FirstModel.Run,
    ["front-page"] = FrontPage.Run,
    ["tutorial"] = Tutorial.Run,
    ["worked"] = Worked.Run,
    ["own-model"] = OwnModel.Run,
    ["joint-density"] = JointDensity.Run,
    ["item-response"] = ItemResponse.Run,
    ["lasso-mixture"] = LassoMixture.Run,
    ["pharmacokinetics"] = Pharmacokinetics.Run,
    ["dawid-skene"] = DawidSkene.Run,
    ["factor-analysers"] = FactorAnalysers.Run,
    ["sparse-rows"] = SparseRows.Run,
    ["zero-inflated"] = ZeroInflated.Run,
    ["regression-mixture"] = RegressionMixture.Run,
    ["factor-analysis"] = FactorAnalysis.Run,
    ["schedules"] = Schedules.Run,
    ["comparing"] = Comparing.Run,
    ["optimisers"] = Optimisers.Run,
    ["scoring"] = Scoring.Run,
    ["endings"] = Endings.Run,
    ["errors"] = Errors.Run,
    ["wrong-derivation"] = WrongDerivation.Run,
    ["sampling"] = Sampling.Run,
    ["random-intercept"] = RandomIntercept.Run,
    ["ready-models"] = ReadyModels.Run,
    ["composing"] = Composing.Run,
    ["skew-normal"] = SkewNormal.Run,
    ["linear-models"] = LinearModels.Run,
    ["named-columns"] = NamedColumns.Run,
    ["table-file"] = FromFile.Run,
    ["over-relaxation"] = OverRelaxation.Run,
    ["parabolic-em"] = ParabolicEm.Run,
    ["aitken"] = AitkenRule.Run,
    ["incremental-em"] = IncrementalEm.Run,
    ["mcmc-em"] = MarkovChainEm.Run,
    ["block-model"] = BlockModel.Run,
    ["bradley-terry"] = BradleyTerry.Run,
    ["tomography"] = Scanner.Run,
    ["cluster"] = OnCluster.Run,
};

switch (args)
{
    case [var name] when examples.TryGetValue(name, out var run):
        run();
        return 0;
    case ["all"]:
        foreach (var (name, run) in examples)
        {
            Console.WriteLine($"\n== {name}");
            run();
        }
        return 0;
    case ["docs"] or ["docs", "--check"]:
        return Manual.Refresh(examples, check: args.Length == 2);
    default:
        Console.Error.WriteLine($"Give one of: {string.Join(", ", examples.Keys)}, all, docs, docs --check.");
        return 2;
}
