using System.Reflection;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace EmFunctional.Tests;

/// <summary>The source files of one project, with their names resolved by the C# compiler.</summary>
public sealed class ProjectSource
{
    /// <summary>The namespaces that the SDK and the project files import into every source file.</summary>
    private const string GlobalUsings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Threading;
        global using System.Threading.Tasks;
        global using static System.FormattableString;
        """;

    private readonly CSharpCompilation compilation;

    private ProjectSource(string assembly, string usings, IEnumerable<(string Path, string Text)> files)
    {
        var trees = files.Select(file => CSharpSyntaxTree.ParseText(file.Text, path: file.Path));
        var options = new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true);
        compilation = CSharpCompilation.Create(
            assembly,
            [.. trees, CSharpSyntaxTree.ParseText(usings)],
            LoadedAssemblies(except: assembly),
            options
        );
    }

    /// <summary>The top folders that hold source files.</summary>
    public IEnumerable<string> Folders =>
        compilation
            .SyntaxTrees.Select(tree => tree.FilePath)
            .Where(path => path.Contains('/'))
            .Select(path => path.Split('/')[0])
            .Distinct();

    /// <summary>Reads a project of this repository.</summary>
    public static ProjectSource Read(string project)
    {
        var folder = Path.Combine(SourceFolder(), project);
        var files =
            from path in Directory.EnumerateFiles(folder, "*.cs", SearchOption.AllDirectories)
            let relative = Path.GetRelativePath(folder, path).Replace('\\', '/')
            select (relative, File.ReadAllText(path));
        const string Models = "global using EmFunctional.Models;";
        return project switch
        {
            "EmFunctional.Cli" => new("emfit", GlobalUsings + Models + "global using EmFunctional.Files;", files),
            "EmFunctional.Files" => new(project, GlobalUsings + Models, files),
            "EmFunctional" => new(
                project,
                GlobalUsings + "global using LanguageExt; global using EmFunctional.Toolkit;",
                files
            ),
            _ => new(project, GlobalUsings + "global using LanguageExt;", files),
        };
    }

    /// <summary>A project made of the given files.</summary>
    public static ProjectSource Of(params (string Path, string Text)[] files) => new("Sample", GlobalUsings, files);

    /// <summary>Every use of something that the project itself declares. Comments do not count.</summary>
    public IEnumerable<Use> Uses() =>
        from tree in compilation.SyntaxTrees
        let semantics = compilation.GetSemanticModel(tree)
        from node in tree.GetRoot().DescendantNodes()
        where node is SimpleNameSyntax or BaseObjectCreationExpressionSyntax
        let symbol = Resolve(semantics, node)
        where symbol is not (null or INamespaceSymbol)
        let files = symbol.DeclaringSyntaxReferences.Select(reference => reference.SyntaxTree.FilePath).ToArray()
        where files.Length > 0
        select new Use(tree.FilePath, symbol.Name, files);

    private static ISymbol Resolve(SemanticModel semantics, SyntaxNode node)
    {
        var found = semantics.GetSymbolInfo(node);
        var symbol = found.Symbol ?? found.CandidateSymbols.FirstOrDefault();
        return symbol?.OriginalDefinition;
    }

    /// <summary>The tests refer to every project, so all that a project needs is loaded beside them.</summary>
    private static IEnumerable<MetadataReference> LoadedAssemblies(string except)
    {
        var paths = (string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES");
        return paths
            .Split(Path.PathSeparator)
            .Where(path => Path.GetFileNameWithoutExtension(path) != except)
            .Select(path => MetadataReference.CreateFromFile(path));
    }

    private static string SourceFolder()
    {
        var metadata = typeof(ProjectSource).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>();
        return metadata.Single(entry => entry.Key == "SourceFolder").Value;
    }

    /// <summary>A name as one file uses it, and the files that declare it.</summary>
    public sealed record Use(string File, string Name, string[] DeclaredIn);
}
