using System.CommandLine;

namespace EmFunctional.Cli;

// emfit factor on a cluster.
internal sealed partial class FactorCommand
{
    /// <summary>Those of its own options that work there.</summary>
    public static Option[] OnCluster => [Dimensions, Rule, Isotropic, Rotation];

    public static int RunOnCluster(Arguments arguments)
    {
        var start = SavedFile.Start(arguments);
        var isotropic = arguments.Flag(Isotropic);
        int? ofStart = start?.Model == "factor" ? start.Parameters<FactorParameters>().Loadings.ColumnCount : null;
        var range = SizeOptions.Range(arguments, Dimensions) ?? (ofStart is { } size ? (size, size) : null);
        var criterion = CriterionOf(arguments);

        using var table = ClusterTable.Open(arguments, arguments.List(Options.Columns));
        Job<FactorParameters, Moments> JobOf(ShardedModel<FactorParameters, Moments> model)
        {
            var ofSample = FactorModel.Create(model.Subsample, model.Size, isotropic).OrThrow();
            var title =
                $"{(isotropic ? "Probabilistic PCA" : "Factor analysis")} of dimension {model.Size} {table.Extent(model.RowCount)}";
            return new(model.Like(Rotated(ofSample, arguments)), title, SettingsOf(arguments, table.Columns))
            {
                Sections = parameters =>
                    FactorReport.Loadings(parameters, table.Columns, Oblique(RotationWord(arguments))),
            };
        }

        var search = new SizeSearch<ShardedModel<FactorParameters, Moments>, FactorParameters, Moments>(
            arguments,
            start,
            "dimensions",
            JobOf
        )
        {
            Criterion = criterion,
            HasIcl = false,
        };
        var most = FactorModel.MostDimensions(table.Columns.Count, isotropic);
        var ranked = search.Rank(own =>
            FactorModel.Among(own, range?.Each(), most, size => table.Model(FactorModel.Of(size, isotropic)))
        );
        return search.Finish(ranked.OrThrow(), isChoice: range is not { } given || given.Least < given.Most);
    }
}
