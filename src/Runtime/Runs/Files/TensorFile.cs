using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.Json;

namespace SafeFbsde.Runs;

/// <summary>A safetensors file of ours, checked whole before any entry is used. Entries that nobody asks for are ignored.</summary>
internal sealed class TensorFile
{
    public const string Metadata = "__metadata__";

    private readonly Dictionary<string, string> _texts = [];
    private readonly OrderedDictionary<string, Entry> _tensors = [];
    private readonly string _remedy;
    private readonly int _dataStart;

    /// <param name="path">Where the bytes came from, for messages.</param>
    /// <param name="bytes">The whole file.</param>
    /// <param name="kind">What it must be.</param>
    /// <param name="remedy">What to do if it is damaged.</param>
    public TensorFile(string path, byte[] bytes, FileKind kind, string remedy)
    {
        (Path, Bytes, _remedy) = (path, bytes, remedy);
        if (bytes.Length <= sizeof(long))
        {
            throw Fault($"is truncated: it has only {bytes.Length} bytes");
        }

        long header = BinaryPrimitives.ReadInt64LittleEndian(bytes);
        if (bytes[sizeof(long)] != '{' || header is < 2 or > int.MaxValue)
        {
            throw Fault("is corrupt, or is not a safetensors file");
        }

        if (header > bytes.Length - sizeof(long))
        {
            throw Fault($"is truncated: it has {bytes.Length} bytes, and its header alone should have {header}");
        }

        _dataStart = sizeof(long) + (int)header;
        Parse("its header", () => ReadHeader(bytes.AsMemory(sizeof(long), (int)header)));
        Version = Verify(kind);
    }

    public string Path { get; }

    public byte[] Bytes { get; }

    /// <summary>The format version that it was written in.</summary>
    public int Version { get; }

    /// <summary>The tensors, in the order of the header.</summary>
    public IEnumerable<string> Names => _tensors.Keys;

    public static string TypeName<T>() => typeof(T) == typeof(double) ? "F64" : typeof(T) == typeof(float) ? "F32" : throw new NotSupportedException();

    public bool HasText(string name) => _texts.ContainsKey(name);

    public string Text(string name) => _texts.TryGetValue(name, out string? text) ? text : throw Fault($"is corrupt: it has no entry '{name}'");

    /// <summary>Reads a text entry that holds JSON.</summary>
    public T Value<T>(string name, Func<JsonElement, T> read) => Parse($"its entry '{name}'", () =>
    {
        using var document = JsonDocument.Parse(Text(name));
        return read(document.RootElement);
    });

    public int[] Shape(string name) => Find(name).Shape;

    /// <summary>The length of a vector. The file does hold that many numbers, so it is safe to allocate for them.</summary>
    public int Count<T>(string name)
        where T : unmanaged =>
        Shape(name) is [int count, ..] ? Tensor<T>(name, count).Length : throw Fault($"is corrupt: its tensor '{name}' has no dimension");

    public ReadOnlySpan<T> Tensor<T>(string name, params int[] shape)
        where T : unmanaged
    {
        Entry entry = Find(name);
        if (entry.Type != TypeName<T>() || !entry.Shape.AsSpan().SequenceEqual(shape))
        {
            throw Fault($"is corrupt: its tensor '{name}' is {entry.Type} [{string.Join(", ", entry.Shape)}], " +
                $"and should be {TypeName<T>()} [{string.Join(", ", shape)}]");
        }

        return MemoryMarshal.Cast<byte, T>(Bytes.AsSpan(_dataStart + entry.Begin, entry.End - entry.Begin));
    }

    public StorageException Fault(string cause, Exception? inner = null) => new($"'{Path}' {cause}. {_remedy}", inner);

    private Entry Find(string name) => _tensors.TryGetValue(name, out Entry? entry) ? entry : throw Fault($"is corrupt: it has no tensor '{name}'");

    private T Parse<T>(string part, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (Json.IsMisread(error))
        {
            throw Fault($"is corrupt: {part} cannot be read", error);
        }
    }

    private int ReadHeader(ReadOnlyMemory<byte> header)
    {
        using var document = JsonDocument.Parse(header);
        foreach (JsonProperty member in document.RootElement.EnumerateObject())
        {
            if (member.Name != Metadata)
            {
                _tensors.Add(member.Name, Entry.Read(member.Value));
                continue;
            }

            foreach (JsonProperty text in member.Value.EnumerateObject())
            {
                _texts.Add(text.Name, text.Value.GetString() ?? "");
            }
        }

        return _tensors.Count;
    }

    private int Verify(FileKind kind)
    {
        long expected = _dataStart + _tensors.Values.Select(entry => (long)entry.End).DefaultIfEmpty().Max();
        if (Bytes.Length < expected)
        {
            throw Fault($"is truncated: it has {Bytes.Length} of its {expected} bytes");
        }

        // A flipped bit in the kind or version is damage, and must not be taken for another kind or a newer version.
        string? tag = _texts.GetValueOrDefault("kind");
        if ((tag == kind.Tag || _texts.ContainsKey(Checksum.Name)) && !Checksum.Holds(Bytes))
        {
            throw Fault("is corrupt: its checksum does not match its content");
        }

        if (tag != kind.Tag)
        {
            string what = tag?.StartsWith("safefbsde.", StringComparison.Ordinal) == true ? $"it is a {tag}" : "something else wrote it";
            throw new StorageException($"'{Path}' is not a SafeFbsde {kind.Name}: {what}. Use the {kind.Name}.safetensors of a run folder.");
        }

        if (!int.TryParse(Text("formatVersion"), NumberStyles.None, CultureInfo.InvariantCulture, out int version) || version < 1)
        {
            throw Fault("is corrupt: its format version is not a number from 1");
        }

        if (version > kind.Version)
        {
            throw new StorageException(
                $"'{Path}' has a newer format (version {version}) than this release reads (up to {kind.Version}). Update SafeFbsde.");
        }

        // Tensors that shared their bytes could ask for far more memory than the file's size.
        return _tensors.Values.Sum(entry => Math.Max(0L, entry.End - entry.Begin)) <= Bytes.Length - _dataStart
            ? version
            : throw Fault("is corrupt: its tensors overlap");
    }

    private sealed record Entry(string Type, int[] Shape, int Begin, int End)
    {
        public static Entry Read(JsonElement json)
        {
            string type = json.GetProperty("dtype").GetString() ?? "";
            int[] shape = Sizes(json.GetProperty("shape"));
            long count = shape.Aggregate(1L, (product, size) => checked(product * size));
            int? width = type switch { "F64" => sizeof(double), "F32" => sizeof(float), _ => null };
            return Sizes(json.GetProperty("data_offsets")) is [int begin, int end] && (width is null || checked(count * width) == end - begin)
                ? new Entry(type, shape, begin, end)
                : throw new FormatException("A tensor's shape and place disagree.");
        }

        private static int[] Sizes(JsonElement json) => [.. json.EnumerateArray().Select(size => checked((int)size.GetUInt32()))];
    }
}
