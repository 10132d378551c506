import { Random } from './random.js';
import type { Workload } from './workload.js';

const OWNERS = 'Contoso Fabrikam Northwind Acme Tailspin Litware Woodgrove Proseware Société Müller'.split(' ');
const AREAS = `Core Extensions Logging Json Http Data Client Abstractions Configuration Testing Sqlite Identity
  DependencyInjection Serialization Imaging Analyzers Messaging Caching UI Native`.split(/\s+/);
const FRAMEWORKS = [
  ['netstandard2.0', '.NETStandard', '2.0.0.0'],
  ['net8.0', '.NETCoreApp', '8.0.0.0'],
  ['net6.0', '.NETCoreApp', '6.0.0.0'],
  ['net45', '.NETFramework', '4.5.0.0'],
  ['net472', '.NETFramework', '4.7.2.0'],
  ['netcoreapp3.1', '.NETCoreApp', '3.1.0.0'],
  ['monoandroid10.0', 'MonoAndroid', '10.0.0.0'],
] as const;
const KINDS = [
  ['RuntimeAssemblies', 'lib', '.dll'],
  ['CompileLibAssemblies', 'lib', '.dll'],
  ['CompileRefAssemblies', 'ref', '.dll'],
  ['ResourceAssemblies', 'lib', '.resources.dll'],
  ['MSBuildFiles', 'build', '.targets'],
  ['NativeLibraries', 'runtimes', '.so'],
  ['ContentFiles', 'contentFiles', '.cs'],
] as const;
const RUNTIMES = ['win-x64', 'linux-x64', 'osx-arm64', 'win-x86', 'linux-musl-arm64'];
const LOCALES = ['de', 'fr', 'es', 'ja', 'pt-BR', 'zh-Hans'];

interface Package {
  id: string;
  /** The cells that open each of its rows. */
  cells: string[];
}

function newPackage(random: Random): Package {
  const areas = Array.from({ length: random.between(1, 3) }, () => random.pickCommon(AREAS));
  const id = [random.pickCommon(OWNERS), ...areas].join('.');
  const suffix = random.chance(0.2) ? `-preview.${random.between(1, 2000)}` : '';
  const version = `${random.between(0, 12)}.${random.between(0, 30)}.${random.between(0, 120)}${suffix}`;
  const scan = [8, 4, 4, 4, 12].map((digits) => random.hex(digits)).join('-');
  return { id, cells: [scan, random.timestamp(), id, version, random.timestamp()] };
}

function assetCells(random: Random, packageId: string): string[] {
  const [kind, folder, extension] = random.pickCommon(KINDS);
  const [moniker, framework, frameworkVersion] = random.pickCommon(FRAMEWORKS);
  const runtime = folder === 'runtimes' ? random.pickCommon(RUNTIMES) : '';
  const locale = kind === 'ResourceAssemblies' ? random.pick(LOCALES) : '';
  const platform = random.chance(0.08) ? random.pick(['windows', 'android', 'ios']) : '';
  const file = packageId + extension;
  return [
    'AvailableAssets',
    kind,
    random.chance(0.03) ? 'any' : '',
    folder === 'contentFiles' ? 'cs' : '',
    moniker,
    locale,
    extension === '.dll' ? file : '',
    folder === 'build' ? file : '',
    runtime,
    locale ? file : '',
    [folder, runtime, moniker, locale, file].filter(Boolean).join('/'),
    file,
    extension,
    folder,
    platform ? `${moniker}-${platform}` : moniker,
    framework,
    frameworkVersion,
    random.chance(0.02) ? 'Client' : '',
    platform,
    platform ? `${random.between(7, 34)}.0.0.0` : '',
  ];
}

/** 25 text columns, like a list of the files in NuGet packages: no quotes, and many empty cells. */
export const assets: Workload = {
  name: 'assets',
  columns: `ScanId ScanTimestamp Id Version Created ResultType PatternSet AnyValue CodeLanguage TargetMoniker Locale
    ManagedAssembly MSBuild Runtime SatelliteAssembly Path FileName FileExtension TopLevelFolder RoundTripMoniker
    FrameworkName FrameworkVersion FrameworkProfile PlatformName PlatformVersion`.split(/\s+/),
  types: { ScanTimestamp: 'datetime', Created: 'datetime' },
  rows() {
    const random = new Random(0x1f3a5c71);
    let current = newPackage(random);
    return () => {
      if (random.chance(0.25)) current = newPackage(random);
      return [...current.cells, ...assetCells(random, current.id)];
    };
  },
};
