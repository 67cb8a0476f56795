namespace EmFunctional.Tests;

/// <summary>Each top folder of a project is a layer, which may use only itself and the layers before it.</summary>
public class LayerTests
{
    /// <summary>The layers of each project, from first to last. Files beside the project file come after all.</summary>
    private static readonly Dictionary<string, string[]> Layers = new()
    {
        ["EmFunctional"] =
        [
            "Foundation",
            "Values",
            "Randomness",
            "Rows",
            "Coordinates",
            "Priors",
            "Numerics",
            "States",
            "Stopping",
            "Engine",
            "Verdict",
            "Fitting",
            "Comparison",
            "Inference",
            "Research",
            "Saving",
        ],
        ["EmFunctional.Models"] =
        [
            "Kernels",
            "Data",
            "Gaussian",
            "Designs",
            "Specs",
            "Genetics",
            "LogLinear",
            "Regression",
            "Student",
            "Mixed",
            "Censored",
            "Factors",
            "StateSpace",
            "Tomography",
            "Families",
            "Normal",
            "Latent",
            "Mixtures",
            "HiddenMarkov",
            "Regressions",
            "Shards",
        ],
        ["EmFunctional.Files"] = ["Cells", "Sources", "Layouts", "Tables", "Series"],
        ["EmFunctional.Cluster"] = ["Network", "Files", "Workers", "Client"],
        ["EmFunctional.Cli"] = ["Shell", "Output", "Input", "Reports", "Fitting", "Commands"],
    };

    public static TheoryData<string> Projects => [.. Layers.Keys];

    [Theory]
    [MemberData(nameof(Projects))]
    public void No_name_points_to_a_later_layer(string project)
    {
        var source = ProjectSource.Read(project);

        var backward = UsesOfLaterLayers(source, Layers[project]);

        Assert.Equal(Layers[project].Order(), source.Folders.Order());
        Assert.True(backward.Length == 0, string.Join('\n', backward));
    }

    [Fact]
    public void A_member_of_a_partial_class_belongs_to_the_file_that_declares_it()
    {
        var source = ProjectSource.Of(
            ("First/Model.cs", "partial class Model { Model Same() => this; int Twice() => 2 * Fit(); }"),
            ("Second/Model.Fit.cs", "partial class Model { int Fit() => 1; Model Again() => Same(); }")
        );

        var backward = UsesOfLaterLayers(source, ["First", "Second"]);

        Assert.Equal(["First/Model.cs uses Fit from Second/Model.Fit.cs"], backward);
    }

    [Fact]
    public void Extension_methods_and_unnamed_constructors_are_followed()
    {
        var source = ProjectSource.Of(
            ("First/A.cs", "partial class A { int Four() => 2.Twice(); A Make() => new(1); }"),
            ("Second/A.cs", "partial class A { A(int size) { } }"),
            ("Second/B.cs", "static class B { public static int Twice(this int x) => 2 * x; }")
        );

        var backward = UsesOfLaterLayers(source, ["First", "Second"]);

        Assert.Equal(["First/A.cs uses Twice from Second/B.cs", "First/A.cs uses .ctor from Second/A.cs"], backward);
    }

    private static string[] UsesOfLaterLayers(ProjectSource source, string[] layers)
    {
        int LayerOf(string file)
        {
            var index = Array.IndexOf(layers, file.Split('/')[0]);
            return index >= 0 ? index : layers.Length;
        }

        // A partial type is declared in several files, and is known from the first of them on.
        var backward =
            from use in source.Uses()
            let declaration = use.DeclaredIn.MinBy(LayerOf)
            where LayerOf(declaration) > LayerOf(use.File)
            select $"{use.File} uses {use.Name} from {declaration}";
        return [.. backward.Distinct()];
    }
}
