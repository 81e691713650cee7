import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import { usePlace } from './place.ts';

/** The kinds of marking that the log has, and its latest close. */
export const LogFacts = createContext<{ markings: readonly string[]; date?: string }>({ markings: [] });

/** Once a file is saved, its name is all that says which day it is of, and whether its data is real. */
export function useDownloadName(): (name: string, extension: string, date?: string | null) => string {
  const [{ page, params }, log] = [usePlace(), useContext(LogFacts)];
  const markings = new Set(page === 'firm' ? [] : [...log.markings, ...(page === 'what-if' ? ['hypothetical'] : [])]);
  return (name, extension, date) =>
    `${[...markings, name, date ?? params.date ?? log.date].filter(Boolean).join('-')}.${extension}`;
}
