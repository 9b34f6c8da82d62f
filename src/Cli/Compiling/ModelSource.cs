using SafeFbsde.Generator;
using SafeFbsde.Generator.Calculus;
using SafeFbsde.Generator.Diagnostics;
using SafeFbsde.Generator.Emit.CSharp;
using SafeFbsde.Generator.Syntax;

namespace SafeFbsde.Cli.Compiling;

/// <summary>A model's text, to put through the same generator that a build runs.</summary>
internal sealed class ModelSource
{
    private readonly SourceFile _file;
    private readonly Func<string, SourceFile?> _open;
    private readonly TextWriter _messages;

    private ModelSource(string name, SourceFile file, Func<string, SourceFile?> open, TextWriter messages) =>
        (Class, _file, _open, _messages) = (new ClassName("UserModels", CSharpText.TypeName(name)), file, open, messages);

    public ClassName Class { get; }

    public static ModelSource Of(string path, TextWriter messages) =>
        new(Path.GetFileNameWithoutExtension(path), ModelFile.Read(path), ModelFile.Include, messages);

    /// <summary>The text that a policy holds is whole, so it may include no file.</summary>
    public static ModelSource Of(Policy policy, TextWriter messages) => OfText(policy.ModelName, policy.ModelSource, messages);

    /// <summary>A text that is whole, as stored files hold it.</summary>
    public static ModelSource OfText(string name, string text, TextWriter messages) =>
        new(name, new SourceFile("model.sde", text), _ => null, messages);

    /// <summary>Derives the model's calculus and prints it. Faults go to the messages, as a build shows them.</summary>
    /// <exception cref="InputException">The model has errors.</exception>
    public T Print<T>(Func<Derivation, T> print)
        where T : class
    {
        (T? output, IReadOnlyList<Fault> faults) = ModelCompiler.Compile(_file, _open, print);
        foreach (Fault fault in faults)
        {
            _messages.WriteLine(fault);
        }

        return output ?? throw new InputException($"{_file.Path} has {Phrases.Count(faults.Count(fault => fault.Rule.IsError), "error")}.");
    }

    /// <summary>The system, at its default parameter values.</summary>
    public SdeSystem Compile(bool withTorch = false) => Compile(withTorch, _ => "").System;

    /// <summary>The system, and something else printed from the same derivation.</summary>
    public (SdeSystem System, T Printed) Compile<T>(bool withTorch, Func<Derivation, T> print)
    {
        var compiler = new InMemoryCompiler(withTorch);
        (GeneratedFile[] files, T printed) = Print(derivation => Tuple.Create(GeneratedFile.All(derivation, Class, withTorch), print(derivation)));
        return (compiler.Load(files, Class), printed);
    }
}
